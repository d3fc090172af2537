#include "support/hash.hpp"

#include <fmt/format.h>
#include <nettle/sha2.h>

#include <array>
#include <cstdint>

#include "support/text.hpp"

namespace mb {

std::string sha256_hex(std::string_view bytes) {
  sha256_ctx context{};
  sha256_init(&context);
  sha256_update(&context, bytes.size(), reinterpret_cast<const std::uint8_t*>(bytes.data()));
  std::array<std::uint8_t, SHA256_DIGEST_SIZE> digest{};
  sha256_digest(&context, digest.size(), digest.data());
  return fmt::format("{:02x}", fmt::join(digest, ""));
}

std::string script_checksum(std::string_view text) {
  if (text.find('\r') == std::string_view::npos) return sha256_hex(trim(text));
  return sha256_hex(trim(replace_all(replace_all(text, "\r\n", "\n"), "\r", "\n")));
}

}  // namespace mb
