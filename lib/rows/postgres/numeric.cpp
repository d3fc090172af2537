#include "postgres/numeric.hpp"

#include <array>
#include <utility>

namespace mb::rows::detail::postgres {
namespace {

constexpr std::uint16_t negative_sign = 0x4000;
constexpr auto special_signs = std::to_array<std::pair<std::uint16_t, std::string_view>>(
    {{0xC000, "NaN"}, {0xD000, "Infinity"}, {0xF000, "-Infinity"}});
constexpr std::size_t most_whole_digits = 131'072;
constexpr std::size_t most_places = 16'383;

/// `weight` is the power of 10,000 of the first group.
void write_header(ByteWriter& out, int groups, int weight, std::uint16_t sign, std::size_t places) {
  out.put(static_cast<std::uint16_t>(groups));
  out.put(static_cast<std::int16_t>(weight));
  out.put(sign);
  out.put(static_cast<std::uint16_t>(places));
}

/// Returns the four digits from `first` on as a number. Those outside the text are zeros.
std::uint16_t group_at(std::string_view digits, int first) {
  int group = 0;
  for (int at = first; at < first + 4; ++at) {
    group =
        10 * group + (at >= 0 && at < std::ssize(digits) ? digits[static_cast<std::size_t>(at)] - '0' : 0);
  }
  return static_cast<std::uint16_t>(group);
}

char* write_group(char* out, int group) {
  for (int at = 3; at >= 0; --at, group /= 10) out[at] = static_cast<char>('0' + group % 10);
  return out + 4;
}

}  // namespace

void write_numeric(ByteWriter& out, std::string_view decimal) {
  for (const auto& [sign, name] : special_signs) {
    if (decimal == name) return write_header(out, 0, 0, sign, 0);
  }
  const bool negative = decimal.starts_with('-');
  if (negative) decimal.remove_prefix(1);
  const std::string_view whole = decimal.substr(0, decimal.find('.'));
  const std::string_view places = decimal.substr(std::min(whole.size() + 1, decimal.size()));
  if (whole.size() > most_whole_digits || places.size() > most_places) {
    throw_bad_value("the number has more digits than PostgreSQL's numeric holds");
  }
  // The server drops the groups of zeros at both ends.
  const int whole_groups = static_cast<int>(whole.size() + 3) / 4;
  const int place_groups = static_cast<int>(places.size() + 3) / 4;
  write_header(out, whole_groups + place_groups, whole_groups - 1, negative ? negative_sign : 0,
               places.size());
  for (int left = whole_groups; left > 0; --left) {
    out.put(group_at(whole, static_cast<int>(whole.size()) - 4 * left));
  }
  for (int group = 0; group < place_groups; ++group) out.put(group_at(places, 4 * group));
}

std::string_view read_numeric(ByteReader bytes, Arena& arena) {
  const int groups = bytes.get<std::uint16_t>();
  const int weight = bytes.get<std::int16_t>();
  const auto sign = bytes.get<std::uint16_t>();
  const int places = bytes.get<std::uint16_t>();
  for (const auto& [special, name] : special_signs) {
    if (sign == special) return name;
  }
  const auto next_group = [&](int power) {
    return power <= weight && weight - power < groups ? bytes.get<std::uint16_t>() : 0;
  };

  // The first byte is kept for the sign.
  const int highest = std::max(weight, 0);
  char* first =
      arena.allocate(4 * static_cast<std::size_t>(highest) + static_cast<std::size_t>(places) + 10) + 1;
  char* point = first;
  for (int power = highest; power >= 0; --power) point = write_group(point, next_group(power));
  *point = '.';
  char* end = point + 1;
  for (int power = -1; end <= point + places; --power) end = write_group(end, next_group(power));

  while (first + 1 < point && *first == '0') ++first;
  if (sign == negative_sign) *--first = '-';
  return {first, places == 0 ? point : point + 1 + places};
}

}  // namespace mb::rows::detail::postgres
