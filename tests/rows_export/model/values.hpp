#pragma once

// Records whose fields hold structs: embedded, flattened, or as keys.

#include <chrono>
#include <cstdint>
#include <map>
#include <mb/mb.hpp>
#include <memory>
#include <optional>
#include <string>
#include <tuple>
#include <variant>
#include <vector>

namespace forms {

enum class Color { red, green [[mb::name("verde")]] };

struct Tree {
  [[mb::name("n")]] int number = 0;
  std::vector<Tree> children;
  bool operator==(const Tree&) const = default;
};

class Secret {
 public:
  explicit Secret(Color color = Color::red) : color_(color) {}
  bool operator==(const Secret&) const = default;

 private:
  Color color_;
};

struct [[mb::db]] Document {
  std::int64_t id;
  [[mb::embed]] Tree tree;
  [[mb::embed]] std::map<std::string, std::pair<Secret, int>> secrets;
  [[mb::embed]] std::tuple<int, Color> tuple;
  std::vector<Secret> list;
  bool operator==(const Document&) const = default;
};

struct Point {
  double x;
  double y;
};

struct Address {
  std::string city;
  [[mb::flatten]] Point at;
};

struct [[mb::db, mb::primary_key("number", "hall")]] Seat {
  std::string hall;
  std::int64_t number;
  [[mb::flatten]] std::optional<Address> address;
};

struct [[mb::wrapper, mb::references("Fan")]] FanId {
  std::int64_t value;
};

struct Ticket;

struct [[mb::db, mb::audit, mb::unique_sql("fan_one_name", "(lower(name))")]] Fan {
  FanId id;
  std::string name;
  [[mb::version]] int revision;
  std::chrono::system_clock::time_point created_at;
  [[mb::junction("friends")]] std::vector<mb::Ref<Fan, FanId>> friends;
};

struct [[mb::db, mb::check("unit_price > 0")]] Ticket {
  std::int64_t id;
  [[mb::unique]] mb::Ref<Seat, std::tuple<std::int64_t, std::string>> seat;
  FanId fan;
  int unitPrice;
};

}  // namespace forms
