#include "project/version.hpp"

#include <fmt/chrono.h>

#include <charconv>
#include <cstdlib>
#include <ctime>

#include "mb/diagnostic.hpp"

namespace mb {
namespace {

constexpr std::size_t version_digits = 14;

std::string version_at(std::time_t time) { return fmt::format("{:%Y%m%d%H%M%S}", fmt::gmtime(time)); }

std::time_t now() {
  const char* fixed = std::getenv("SOURCE_DATE_EPOCH");
  if (fixed == nullptr || *fixed == '\0') return std::time(nullptr);
  const std::string_view text = fixed;
  constexpr std::time_t year_10000 = 253402300800;
  std::time_t time = -1;
  if (std::from_chars(text.begin(), text.end(), time).ptr != text.end() || time < 0 || time >= year_10000) {
    throw Error({}, fmt::format("SOURCE_DATE_EPOCH is '{}', which is not a time", text),
                "set it to the seconds since 1970, or unset it");
  }
  return time;
}

}  // namespace

std::string next_version(const std::string& newest) {
  // Files are applied in the order of their whole names, in which `_` comes after every digit.
  const auto follows = [&](const std::string& version) { return version + "_" > newest + "_"; };
  if (std::string version = version_at(now()); newest.empty() || follows(version)) return version;

  std::string floor = newest;
  floor.resize(version_digits, '9');
  std::tm parts{};
  const char* end = strptime(floor.c_str(), "%Y%m%d%H%M%S", &parts);
  const std::time_t time = timegm(&parts);
  const bool is_time = end != nullptr && *end == '\0' && version_at(time) == floor;
  // A hand-written version need not be a time.
  std::string version = is_time ? version_at(time + 1) : fmt::format("{:014}", std::stoull(floor) + 1);
  if (version.size() != version_digits || !follows(version)) {
    throw Error(
        {}, fmt::format("no version can follow {}", newest),
        "rename that migration, and its row in each database's history, to a time such as 20260131093000");
  }
  return version;
}

}  // namespace mb
