#include "sqlite/constraint_names.hpp"

#include <array>
#include <bit>
#include <cmath>
#include <cstdint>
#include <string_view>
#include <vector>

namespace mb::rows::detail::sqlite {
namespace {

using HashState = std::array<std::uint32_t, 8>;
constexpr std::size_t block_bytes = 64;
constexpr std::size_t rounds = 64;

/// The constants of SHA-256 are the first 32 bits after the point of the roots of the first primes.
template <std::size_t Count>
std::array<std::uint32_t, Count> root_fractions(double exponent) {
  std::array<std::uint32_t, Count> fractions{};
  std::size_t found = 0;
  for (int number = 2; found < Count; ++number) {
    int divisor = 2;
    while (number % divisor != 0) ++divisor;
    if (divisor == number)
      fractions[found++] =
          static_cast<std::uint32_t>(std::ldexp(std::fmod(std::pow(number, exponent), 1), 32));
  }
  return fractions;
}

std::array<std::uint32_t, rounds> message_schedule(std::string_view block) {
  std::array<std::uint32_t, rounds> words{};
  for (std::size_t at = 0; at < block_bytes; ++at)
    words[at / 4] = words[at / 4] << 8U | static_cast<unsigned char>(block[at]);
  for (std::size_t at = block_bytes / 4; at < rounds; ++at) {
    const std::uint32_t older = words[at - 15];
    const std::uint32_t newer = words[at - 2];
    words[at] = words[at - 16] + (std::rotr(older, 7) ^ std::rotr(older, 18) ^ older >> 3U) + words[at - 7] +
                (std::rotr(newer, 17) ^ std::rotr(newer, 19) ^ newer >> 10U);
  }
  return words;
}

void compress(HashState& state, std::string_view block) {
  static const auto constants = root_fractions<rounds>(1.0 / 3);
  const auto words = message_schedule(block);
  HashState work = state;
  for (std::size_t round = 0; round < rounds; ++round) {
    const auto [a, b, c, d, e, f, g, h] = work;
    const std::uint32_t first = h + (std::rotr(e, 6) ^ std::rotr(e, 11) ^ std::rotr(e, 25)) +
                                ((e & f) ^ (~e & g)) + constants[round] + words[round];
    const std::uint32_t second =
        (std::rotr(a, 2) ^ std::rotr(a, 13) ^ std::rotr(a, 22)) + ((a & b) ^ (a & c) ^ (b & c));
    work = {first + second, a, b, c, d + first, e, f, g};
  }
  for (std::size_t at = 0; at < state.size(); ++at) state[at] += work[at];
}

/// Returns the first 8 hexadecimal digits of the text's SHA-256. The library links nothing that has one.
std::string short_hash(std::string text) {
  const std::uint64_t bits = text.size() * 8;
  text += '\x80';
  while (text.size() % block_bytes != block_bytes - sizeof bits) text += '\0';
  for (int shift = 56; shift >= 0; shift -= 8) text += static_cast<char>(bits >> shift);
  HashState state = root_fractions<8>(0.5);
  for (std::size_t at = 0; at < text.size(); at += block_bytes)
    compress(state, std::string_view(text).substr(at));
  std::string digits;
  for (int shift = 28; shift >= 0; shift -= 4) digits += "0123456789abcdef"[state[0] >> shift & 0xFU];
  return digits;
}

/// A name over PostgreSQL's limit keeps its start, in whole characters, and gains a hash.
std::string fit_name(const std::string& name) {
  constexpr std::size_t limit = 63;
  if (name.size() <= limit) return name;
  const std::string suffix = "_" + short_hash(name);
  std::size_t kept = limit - suffix.size();
  while (kept > 0 && (name[kept] & 0xC0) == 0x80) --kept;
  return name.substr(0, kept) + suffix;
}

}  // namespace

std::string primary_key_name(const CatalogTable& table) {
  return fit_name("pk_" + without_schema(table.name, table));
}

std::string foreign_key_name(const CatalogTable& table, const Catalog::ForeignKey& key) {
  std::string name = "fk_" + without_schema(table.name, table);
  for (const std::string& column : key.columns) name += "_" + column;
  return fit_name(name + "_to_" + without_schema(key.target_table, table));
}

}  // namespace mb::rows::detail::sqlite
