#include "sources/cache/folder.hpp"

#include <algorithm>
#include <array>

#include "sources/cache/archive.hpp"
#include "sources/cache/stamp.hpp"
#include "support/hash.hpp"
#include "support/log.hpp"

namespace mb::sources {
namespace {

constexpr std::size_t digest_size = 64;
constexpr const char* ignore_everything = "*\n";
constexpr std::array<std::string_view, 3> part_names = {"scan", "last-scan", "agreement"};

std::string_view file_name(CacheFolder::Part part) { return part_names.at(static_cast<std::size_t>(part)); }

/// Another build of mb may read the same sources otherwise.
std::string version_of(const fs::path& root, const Installation& installation) {
  std::string version = root.string();
  for (const fs::path& program : {installation.self, installation.scanner}) {
    const Stamp stamp = stamp_of(program.string());
    version += pack(stamp.size, stamp.modified);
  }
  return sha256_hex(version);
}

}  // namespace

CacheFolder::CacheFolder(const fs::path& root, const Installation& installation, bool stored) {
  if (!stored) return;
  path_ = root / ".mb/cache";
  version_ = version_of(root, installation);
}

bool CacheFolder::owns(const fs::path& name) {
  return name == ".gitignore" || std::ranges::count(part_names, name.string()) > 0;
}

bool CacheFolder::make() const {
  if (!is_stored()) return false;
  try {
    const fs::path file = path_ / ".gitignore";
    if (!fs::is_regular_file(file) || fs::file_size(file) != 2 || read_bytes(file) != ignore_everything) {
      write_atomically(file, ignore_everything, Durability::cache);
    }
    return true;
  } catch (const std::runtime_error& error) {
    log::detail(error.what());
    return false;
  }
}

std::optional<std::string> CacheFolder::read(Part part) const {
  const fs::path file = path_ / file_name(part);
  if (!is_stored() || !stamp_of(file.string()).is_file) return std::nullopt;
  try {
    std::string bytes = read_bytes(file);
    const std::size_t size = bytes.size() - std::min(bytes.size(), 2 * digest_size);
    if (bytes.ends_with(version_ + sha256_hex(std::string_view(bytes).substr(0, size)))) {
      bytes.resize(size);
      return bytes;
    }
    log::detail("the cache is damaged, or from another folder or build of mb: starting afresh");
  } catch (const Error& error) {
    log::detail(error.what());
  }
  return std::nullopt;
}

void CacheFolder::write(Part part, std::string payload) const {
  if (!make()) return;
  const fs::path file = path_ / file_name(part);
  payload += version_ + sha256_hex(payload);
  try {
    std::error_code ignored;
    if (fs::is_directory(file, ignored)) fs::remove_all(file, ignored);
    write_atomically(file, payload, Durability::cache);
  } catch (const Error& error) {
    log::detail(error.what());
  }
}

}  // namespace mb::sources
