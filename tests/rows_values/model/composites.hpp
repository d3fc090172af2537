#pragma once

#include <deque>
#include <forward_list>
#include <list>
#include <map>
#include <memory>
#include <nlohmann/json.hpp>
#include <set>
#include <tuple>
#include <unordered_map>
#include <unordered_set>
#include <valarray>
#include <variant>

#include "scalars.hpp"

namespace values {

struct [[mb::db]] Arrays {
  std::int64_t id;
  [[mb::array]] std::vector<std::string> texts;
  [[mb::type("text[]")]] std::vector<std::string> typed;
  [[mb::array]] std::vector<bool> flags;
  [[mb::array]] std::deque<std::int64_t> integers;
  [[mb::array]] std::vector<std::uint8_t> octets;
  [[mb::array, mb::type("numeric")]] std::vector<std::uint64_t> huge;
  [[mb::array]] std::list<double> reals;
  [[mb::array, mb::type("real")]] std::vector<float> singles;
  [[mb::array]] std::set<Color> colors;
  [[mb::array]] std::unordered_set<mb::Uuid> uuids;
  [[mb::array]] std::forward_list<Microtime> instants;
  [[mb::array]] std::array<std::chrono::sys_days, 2> days;
  [[mb::array]] std::vector<std::chrono::microseconds> spans;
  [[mb::array]] std::vector<std::vector<std::byte>> blobs;
  [[mb::array]] std::vector<std::optional<int>> gaps;
  [[mb::array]] std::multiset<Cents> cents;
  [[mb::array]] int fixed[3];
  [[mb::array]] std::valarray<int> samples;
};

struct Point {
  int x;
  [[mb::name("why")]] double y;
  auto operator<=>(const Point&) const = default;
};

struct Tree {
  std::string name;
  std::vector<Tree> children;
  bool operator==(const Tree&) const = default;
};

/// It has a member of each kind.
struct Everything {
  bool flag;
  std::uint64_t huge;
  float ratio;
  char letter;
  std::string text;
  std::vector<std::uint8_t> blob;
  mb::Uuid uuid;
  Microtime instant;
  std::chrono::year_month_day date;
  std::chrono::milliseconds span;
  Color color;
  Size size;
  Cents cents;
  std::bitset<3> bits;
  mb::Vector<2> vector;
  mb::Ref<Numbers, std::int64_t> numbers;
  std::optional<Point> point;
  nlohmann::json json;
  bool operator==(const Everything&) const = default;
};

struct [[mb::db]] Documents {
  std::int64_t id;
  [[mb::embed]] Everything everything;
  [[mb::embed]] std::optional<Point> maybe;
  [[mb::embed]] Tree tree;
  [[mb::embed]] std::shared_ptr<Point> shared;
  [[mb::embed]] Color color;
  [[mb::embed]] mb::Uuid uuid;
  [[mb::embed]] std::vector<std::vector<double>> matrix;
  [[mb::embed]] std::map<std::string, std::optional<std::string>> names;
  [[mb::embed]] std::unordered_map<std::int64_t, Color> by_number;
  [[mb::embed]] std::map<Color, Point> by_color;
  [[mb::embed]] std::map<std::pair<Microtime, Color>, bool> by_pair;
  [[mb::embed]] std::multimap<bool, std::string> repeated;
  [[mb::embed]] std::tuple<int, Color, std::string> tuple;
  [[mb::embed]] std::variant<std::monostate, int, std::string, Point> variant;
  nlohmann::json json;
  std::optional<nlohmann::json> maybe_json;
};

}  // namespace values
