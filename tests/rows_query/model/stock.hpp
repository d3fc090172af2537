#pragma once

// Records with a column of each family, and a chain of references.

#include <chrono>
#include <mb/mb.hpp>
#include <optional>
#include <string>

namespace stock {

using Instant = std::chrono::sys_time<std::chrono::microseconds>;

// Neither is in the order of the alphabet.
enum class Stage { draft, review, approved, closed };
enum class [[mb::lookup]] Size { small, medium, large };

struct [[mb::db]] Region {
  std::int64_t id;
  std::string name;
};

struct [[mb::db]] Owner {
  std::int64_t id;
  std::optional<std::int64_t> rank;
  std::optional<mb::Ref<Region, std::int64_t>> region;
};

struct [[mb::db]] Item {
  std::int64_t id;
  [[mb::type("smallint")]] std::int64_t shelf;
  [[mb::index]] std::optional<std::int64_t> amount;
  double weight;
  [[mb::type("numeric(10,2)")]] std::optional<double> price;
  [[mb::type("varchar(8)")]] std::string name;
  std::optional<std::string> note;
  bool fragile;
  std::optional<Stage> stage;
  Size size;
  mb::Uuid code;
  Instant added;
  std::optional<std::chrono::microseconds> lasts;
  std::optional<mb::Ref<Owner, std::int64_t>> owner;
  [[mb::on_delete("set_null")]] std::optional<mb::Ref<Item, std::int64_t>> parent;
  [[mb::version]] std::int64_t version;
};

}  // namespace stock
