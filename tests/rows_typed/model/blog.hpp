#pragma once

// Records of the kind that most programs have.

#include <chrono>
#include <deque>
#include <list>
#include <mb/mb.hpp>
#include <memory>
#include <set>

enum class Role { reader, editor, admin };
enum class Mood { calm, cross };

struct [[mb::wrapper]] Cents {
  std::int64_t value;
  bool operator==(const Cents&) const = default;
};

struct [[mb::wrapper]] Grams {
  std::int64_t value;
};

struct Passport;
struct Post;
struct User;

struct [[mb::db]] Company {
  [[mb::generated]] std::int64_t id{};
  std::string name{};
};

struct [[mb::db]] Tag {
  std::string id;
  std::set<mb::Ref<Post, std::int64_t>> posts{};
};

struct [[mb::db]] Post {
  [[mb::generated]] std::int64_t id{};
  mb::Ref<User, std::int64_t> author;
  std::string title;
  int score = 0;
  Mood mood = Mood::calm;
  std::list<std::shared_ptr<Tag>> tags{};
};

struct [[mb::db]] User {
  [[mb::generated]] std::int64_t id{};
  [[mb::unique, mb::not_null]] std::string email{};
  int karma = 0;
  std::optional<std::string> bio{};
  Role role = Role::reader;
  bool active = true;
  double rating = 0;
  Cents balance{};
  mb::OneOf<"free", "paid-up"> plan{};
  std::chrono::sys_seconds seen{};
  std::chrono::seconds idle{};
  std::optional<mb::Ref<Company, std::int64_t>> company{};
  std::vector<Post> posts{};
  [[mb::inverse("holder")]] std::shared_ptr<Passport> passport{};
};

struct [[mb::db]] Passport {
  std::string id;
  mb::Ref<User, std::int64_t> holder;
};

struct [[mb::view("Post")]] Headline {
  std::string title;
  [[mb::from("author.email")]] std::string email;
};

struct [[mb::db, mb::no_key]] Visit {
  [[mb::unique]] std::string page;
  int hits;
};
