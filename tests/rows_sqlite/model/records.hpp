#pragma once

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <mb/mb.hpp>
#include <optional>
#include <string>
#include <vector>

using Instant = std::chrono::sys_time<std::chrono::microseconds>;

struct [[mb::db]] Counter {
  [[mb::generated]] std::int64_t id;
  [[mb::check("value >= 0")]] std::int64_t value;
};

struct [[mb::db, mb::unique_sql("uq_author_folded", "(lower(name))")]] Author {
  std::int64_t id;
  std::string name;
  [[mb::unique, mb::name("mail")]] std::optional<std::string> email;
};

struct [[mb::db, mb::schema("store"), mb::primary_key("room", "number"), mb::unique("room", "label")]] Shelf {
  std::string room;
  std::int64_t number;
  std::string label;
};

struct [[mb::db]] Book {
  std::int64_t id;
  mb::Ref<Author, std::int64_t> author;
  [[mb::on_delete("no_action")]] std::optional<mb::Ref<Author, std::int64_t>> editor;
  [[mb::deferrable("deferred")]] std::optional<mb::Ref<Author, std::int64_t>> translator;
  [[mb::deferrable("deferred"), mb::foreign_key_name("stands_on")]] Shelf* shelf;
};

struct [[mb::db]] Chapter {
  std::int64_t id;
  [[mb::on_delete("cascade")]] mb::Ref<Book, std::int64_t> book;
};

struct [[mb::db]] Quote {
  std::int64_t id;
  mb::Ref<Chapter, std::int64_t> chapter;
  [[mb::on_delete("cascade")]] std::optional<mb::Ref<Book, std::int64_t>> book;
};

struct [[mb::db]] Folder {
  std::int64_t id;
  std::optional<mb::Ref<Folder, std::int64_t>> parent;
};

struct [[mb::db]] Ticket {
  [[mb::generated]] std::int64_t id;
  [[mb::default_sql("7")]] std::int64_t priority;
  [[mb::default_sql("'new'")]] std::string state;
};

enum class Mood { calm, cross };

struct [[mb::db]] Sample {
  [[mb::generated]] std::int64_t id;
  std::optional<std::string> text;
  std::optional<std::vector<std::byte>> bytes;
  std::optional<double> real;
  std::optional<bool> flag;
  std::optional<mb::Uuid> uuid;
  std::optional<Instant> moment;
  [[mb::type("timestamp")]] std::optional<Instant> local;
  std::optional<std::chrono::sys_days> day;
  [[mb::type("time")]] std::optional<std::chrono::microseconds> hour;
  std::optional<std::chrono::microseconds> span;
  [[mb::type("numeric(30,2)")]] std::optional<std::string> amount;
  [[mb::type("varchar(3)")]] std::optional<std::string> code;
  std::optional<Mood> mood;
};

struct [[mb::db]] Lists {
  std::int64_t id;
  [[mb::array]] std::vector<std::string> texts;
  [[mb::array]] std::vector<bool> flags;
  [[mb::array]] std::vector<Instant> moments;
  [[mb::array]] std::vector<std::chrono::microseconds> spans;
  [[mb::array, mb::type("numeric")]] std::vector<std::string> amounts;
  mb::Vector<2> point;
};

struct [[mb::db]] Legacy {
  std::int64_t id;
  [[mb::on_engine("sqlite"), mb::type("STRING")]] std::string zip;
  [[mb::on_engine("sqlite"), mb::type("DECIMAL(30,2)")]] std::string price;
  [[mb::on_engine("sqlite"), mb::type("NVARCHAR(40)")]] double ratio;
  [[mb::on_engine("sqlite"), mb::type("DOUBLE")]] std::int64_t total;
};
