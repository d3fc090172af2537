#include "values/bytes.hpp"

#include <array>
#include <bit>
#include <cstring>
#include <mb/rows/codec/base.hpp>
#include <string>

namespace mb::rows::detail {
namespace {

constexpr std::string_view hex_digits = "0123456789abcdef";
constexpr std::size_t uuid_size = 16;
constexpr std::size_t uuid_text_size = 36;
/// This is where each byte of a uuid stands in its text.
constexpr std::array<std::uint8_t, uuid_size> uuid_positions = {0,  2,  4,  6,  9,  11, 14, 16,
                                                                19, 21, 24, 26, 28, 30, 32, 34};
constexpr std::array<std::uint8_t, 4> hyphen_positions = {8, 13, 18, 23};

/// What is no digit has a value above 255.
constexpr auto hex_values = [] {
  std::array<std::uint16_t, 256> values{};
  values.fill(256);
  for (std::uint16_t value = 0; value < 16; ++value) {
    values[static_cast<unsigned char>(hex_digits[value])] = value;
    values[static_cast<unsigned char>("0123456789ABCDEF"[value])] = value;
  }
  return values;
}();

constexpr auto hex_pairs = [] {
  std::array<std::array<char, 2>, 256> pairs{};
  for (std::size_t byte = 0; byte < pairs.size(); ++byte)
    pairs[byte] = {hex_digits[byte / 16], hex_digits[byte % 16]};
  return pairs;
}();

void put_hex(char byte, char* target) {
  std::memcpy(target, hex_pairs[static_cast<unsigned char>(byte)].data(), 2);
}

template <class Position>
bool parse_hex(std::string_view text, std::uint8_t* target, Position position) {
  unsigned all = 0;
#pragma GCC unroll 16
  for (std::size_t at = 0; at < uuid_size; ++at) {
    const char* const pair = &text[position(at)];
    const unsigned byte = hex_values[static_cast<unsigned char>(pair[0])] * 16U +
                          hex_values[static_cast<unsigned char>(pair[1])];
    target[at] = static_cast<std::uint8_t>(byte);
    all |= byte;
  }
  return all < 256;
}

bool parse_uuid(std::string_view text, std::uint8_t* target) {
  if (text.starts_with('{') && text.ends_with('}')) text = text.substr(1, text.size() - 2);
  if (text.size() == 2 * uuid_size) return parse_hex(text, target, [](std::size_t at) { return 2 * at; });
  if (text.size() != uuid_text_size) return false;
  for (const std::uint8_t at : hyphen_positions) {
    if (text[at] != '-') return false;
  }
  return parse_hex(text, target, [](std::size_t at) { return uuid_positions[at]; });
}

std::string_view bytes_of_list(const Value& list, Arena& arena) {
  const int least = list.integer == char_items ? -128 : 0;
  char* const bytes = arena.allocate(list.size);
  for (std::size_t at = 0; at < list.size; ++at) {
    const Value& item = list.items()[at];
    bytes[at] = static_cast<char>(within(at, [&] { return read_integer(item, least, 255); }));
  }
  return {bytes, list.size};
}

}  // namespace

std::string_view format_uuid(const Value& uuid, Arena& arena) {
  char* const text = arena.allocate(uuid_text_size + 1);
  const auto* const bytes = static_cast<const char*>(uuid.data);
#pragma GCC unroll 16
  for (std::size_t at = 0; at < uuid_size; ++at) put_hex(bytes[at], text + uuid_positions[at]);
  for (const std::uint8_t at : hyphen_positions) text[at] = '-';
  text[uuid_text_size] = '\0';
  return {text, uuid_text_size};
}

std::string_view format_bytes(std::string_view bytes, Arena& arena) {
  const std::size_t size = 2 + 2 * bytes.size();
  char* const text = arena.allocate(size);
  text[0] = '\\';
  text[1] = 'x';
  for (std::size_t at = 0; at < bytes.size(); ++at) put_hex(bytes[at], text + 2 + 2 * at);
  return {text, size};
}

Value pack_floats(const Value& list, Arena& arena) {
  char* const bytes = arena.allocate(sizeof(float) * list.size);
  for (std::size_t at = 0; at < list.size; ++at) {
    const auto bits = std::bit_cast<std::uint32_t>(static_cast<float>(list.items()[at].real));
    for (std::size_t byte = 0; byte < sizeof bits; ++byte)
      bytes[sizeof bits * at + byte] = static_cast<char>(bits >> 8 * byte);
  }
  return Value::of_data(Kind::bytes, bytes, sizeof(float) * list.size);
}

bool is_list_of_bytes(std::string_view text) {
  return text.starts_with('[') && text.ends_with(']') &&
         text.find_first_not_of("0123456789, ", 1) == text.size() - 1;
}

std::string_view read_bytes(const Value& value, Arena& arena) {
  if (value.kind == Kind::bytes) return value.text();
  if (value.kind == Kind::uuid) return {static_cast<const char*>(value.data), uuid_size};
  const bool is_plain_text = value.kind == Kind::text && !value.in_json;
  if (is_plain_text && !is_list_of_bytes(value.text())) return value.text();
  if (!is_plain_text && value.kind != Kind::list && value.kind != Kind::json) throw_mismatch(value, "bytes");
  return bytes_of_list(read_list(value, arena), arena);
}

void read_fixed_bytes(const Value& value, void* target, std::size_t size, Arena& arena) {
  auto* const first = static_cast<std::uint8_t*>(target);
  if (size == uuid_size && value.kind == Kind::text && parse_uuid(value.text(), first)) return;
  const std::string_view bytes = read_bytes(value, arena);
  if (bytes.size() != size) throw_mismatch(value, std::to_string(size) + " bytes long");
  if (size != 0) std::memcpy(target, bytes.data(), size);
}

void read_uuid(const Value& value, std::uint8_t* target) {
  if (value.kind == Kind::uuid || (value.kind == Kind::bytes && value.size == uuid_size)) {
    std::memcpy(target, value.data, uuid_size);
  } else if (value.kind != Kind::text || !parse_uuid(value.text(), target)) {
    throw_mismatch(value, "a uuid");
  }
}

}  // namespace mb::rows::detail
