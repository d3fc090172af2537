#pragma once

#include <bitset>
#include <chrono>
#include <cstdint>
#include <mb/mb.hpp>
#include <optional>
#include <string>
#include <vector>

using Instant = std::chrono::sys_time<std::chrono::microseconds>;

enum class [[mb::name("mood")]] Mood { calm, keen };

struct [[mb::db]] Wallet {
  [[mb::generated]] std::int64_t id;
  [[mb::unique]] std::string name;
  [[mb::type("integer")]] std::int64_t balance;
  Mood mood;
  bool operator==(const Wallet&) const = default;
};

struct [[mb::db]] Note {
  [[mb::generated]] std::int64_t id;
  [[mb::deferrable("deferred")]] mb::Ref<Wallet, std::int64_t> owner;
  std::string body;
};

/// A row of zeros leaves every column to the database.
struct [[mb::db]] Tick {
  [[mb::generated]] std::int64_t id;
  [[mb::default_sql("7")]] std::int64_t weight;
};

/// It has a field for each binary format.
struct [[mb::db]] Sample {
  std::int64_t id;
  bool flag;
  [[mb::type("smallint")]] std::int16_t tiny;
  [[mb::type("real")]] float ratio;
  double measure;
  [[mb::type("numeric")]] std::string amount;
  std::optional<std::string> title;
  [[mb::type("char(4)")]] std::string code;
  std::vector<std::byte> blob;
  mb::Uuid token;
  Instant seen;
  [[mb::type("timestamp")]] Instant local;
  std::chrono::sys_days day;
  [[mb::type("time")]] std::chrono::microseconds clock;
  std::chrono::microseconds span;
  std::bitset<11> bits;
  Mood mood;
  [[mb::embed]] std::vector<int> document;
  [[mb::array]] std::vector<Mood> moods;
  [[mb::array]] std::vector<std::string> words;
  [[mb::array]] std::vector<Instant> times;
  bool operator==(const Sample&) const = default;
};

/// The library has no binary format for these types.
struct [[mb::db]] Host {
  std::int64_t id;
  [[mb::type("inet")]] std::string address;
  [[mb::type("point")]] std::optional<std::string> place;
  [[mb::type("inet[]")]] std::vector<std::string> peers;
  [[mb::type("box[]")]] std::vector<std::string> areas;
  bool operator==(const Host&) const = default;
};
