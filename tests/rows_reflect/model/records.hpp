#pragma once

// The tests reach these tables by name alone.

#include <bitset>
#include <chrono>
#include <cstddef>
#include <cstdint>
#include <map>
#include <mb/mb.hpp>
#include <optional>
#include <string>
#include <tuple>
#include <vector>

enum class Mood { sad, calm, glad };

struct Post;
struct Tag;

struct [[mb::db, mb::unique_sql("user_one_nick", "(lower(nick)) WHERE active")]] User {
  [[mb::generated]] std::int64_t id;
  [[mb::unique]] std::string email;
  std::optional<std::string> nick;
  [[mb::not_null, mb::check("karma >= 0")]] std::int64_t karma = 0;
  [[mb::not_null]] bool active = true;
  [[mb::junction("follow")]] std::vector<mb::Ref<User, std::int64_t>> follows;
};

struct [[mb::db]] Post {
  [[mb::generated]] std::int64_t id;
  [[mb::on_delete("cascade")]] mb::Ref<User, std::int64_t> author;
  std::optional<mb::Ref<User, std::int64_t>> editor;
  std::string title;
  [[mb::many_to_many]] std::vector<mb::Ref<Tag, std::string>> tags;
};

struct [[mb::db]] Tag {
  [[mb::primary_key]] std::string name;
  [[mb::many_to_many]] std::vector<mb::Ref<Post, std::int64_t>> posts;
};

struct [[mb::view("Post")]] Byline {
  std::string title;
  [[mb::from("author.active")]] bool active;
};

struct [[mb::db, mb::primary_key("hall", "number")]] Seat {
  std::string hall;
  std::int64_t number;
};

struct [[mb::db, mb::audit]] Ticket {
  [[mb::generated("identity_always")]] std::int64_t id;
  [[mb::unique]] mb::Ref<Seat, std::tuple<std::string, std::int64_t>> seat;
};

struct [[mb::db, mb::schema("shop")]] Order {
  [[mb::generated]] mb::Uuid id;
  [[mb::unique]] std::optional<std::string> code;
  Order* follows;
};

struct [[mb::db]] TableWhoseNameIsSoLongThatTheNamesOfItsKeysAreCut {
  std::int64_t id;
  mb::Ref<User, std::int64_t> user_who_made_the_name_of_this_foreign_key_take_two_blocks;
};

struct [[mb::db]] Sample {
  [[mb::generated]] std::int64_t id;
  std::optional<bool> flag;
  std::optional<std::int64_t> big;
  [[mb::type("smallint")]] std::optional<int> small;
  [[mb::type("integer")]] std::optional<int> medium;
  std::optional<double> wide;
  [[mb::type("real")]] std::optional<float> narrow;
  [[mb::type("numeric")]] std::optional<std::string> exact;
  [[mb::type("numeric(12,2)")]] std::optional<double> price;
  std::optional<std::string> words;
  [[mb::type("varchar(3)")]] std::optional<std::string> code;
  std::optional<Mood> mood;
  std::optional<std::vector<std::byte>> blob;
  std::optional<mb::Uuid> token;
  std::optional<std::chrono::system_clock::time_point> at;
  [[mb::type("timestamptz(3)")]] std::optional<std::chrono::system_clock::time_point> roughly_at;
  [[mb::type("timestamp"), mb::default_sql("'2000-01-01'")]] std::optional<std::string> local;
  std::optional<std::chrono::sys_days> day;
  [[mb::type("time")]] std::optional<std::string> hour;
  std::optional<std::bitset<4>> bits;
  [[mb::embed]] std::optional<std::map<std::string, int>> document;
  [[mb::array]] std::optional<std::vector<Mood>> moods;
  [[mb::array]] std::optional<std::vector<std::int64_t>> numbers;
};
