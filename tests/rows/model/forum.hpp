#pragma once

#include <chrono>
#include <mb/mb.hpp>

namespace forum {

using Time = std::chrono::system_clock::time_point;

struct [[mb::db]] User {
  [[mb::generated]] std::int64_t id = 0;
  [[mb::unique, mb::type("varchar(30)")]] std::string email = {};
  [[mb::check("karma >= 0")]] int karma = 0;
  bool operator==(const User&) const = default;
};

struct [[mb::db]] Post {
  [[mb::generated]] std::int64_t id = 0;
  mb::Ref<User, std::int64_t> author = {};
  std::string title = {};
  std::optional<Time> removed_at = {};
};

struct [[mb::db, mb::audit]] Page {
  [[mb::generated]] mb::Uuid id = {};
  std::string text = {};
  [[mb::version]] std::int64_t version = 0;
  Time created_at = {};
  Time updated_at = {};
};

struct [[mb::db, mb::schema("stats"), mb::primary_key("owner", "name")]] Counter {
  std::int64_t owner = 0;
  std::string name = {};
  [[mb::default_sql("7"), mb::check("value < 1000")]] int value = 0;
  [[mb::deferrable("deferred")]] std::optional<mb::Ref<User, std::int64_t>> watcher = {};
};

struct [[mb::db]] Ticket {
  [[mb::generated]] std::int64_t id = 0;
};

}  // namespace forum
