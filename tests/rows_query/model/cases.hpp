#pragma once

// Records for the cases in which the engines' own SQL differs.

#include <chrono>
#include <map>
#include <mb/mb.hpp>
#include <memory>
#include <optional>
#include <string>
#include <tuple>
#include <vector>

namespace cases {

using Instant = std::chrono::sys_time<std::chrono::microseconds>;

enum class Level { low, quoted [[mb::name("it's \\ ?1 $1")]], high };

struct [[mb::db]] Number {
  std::int64_t id;
  [[mb::type("smallint")]] int small = 0;
  std::int64_t whole = 0;
  double real = 0;
  [[mb::type("real")]] float single = 0;
  [[mb::type("numeric(12,2)")]] double price = 0;
  [[mb::type("numeric(20,0)")]] std::uint64_t big = 0;
};

struct [[mb::db]] Serial {
  [[mb::type("numeric(20,0)")]] std::uint64_t id;
};

struct [[mb::db]] Text {
  std::int64_t id;
  std::string body = "";
  [[mb::type("varchar(3)")]] std::string brief = "";
  [[mb::type("char(3)")]] std::string padded = "";
  std::vector<std::uint8_t> bytes = {};
  Level level = Level::low;
  Level wanted = Level::low;
};

struct [[mb::db]] Event {
  std::int64_t id;
  Instant at = {};
  [[mb::type("timestamp(0)")]] Instant local = {};
  std::chrono::sys_days day = {};
  std::chrono::microseconds length = {};
  [[mb::type("time")]] std::chrono::microseconds opens = {};
};

struct [[mb::db]] Document {
  std::int64_t id;
  [[mb::embed]] std::map<std::string, int> counts = {};
  [[mb::type("json")]] std::string raw = "0";
  [[mb::array]] std::vector<std::string> tags = {};
  [[mb::type("point"), mb::on_engine("sqlite"), mb::type("text")]] std::string place = "(0,0)";
  [[mb::type("inet"), mb::on_engine("sqlite"), mb::type("NVARCHAR(40)")]] std::string host = "10.0.0.1";
};

struct [[mb::db, mb::verbatim, mb::name("odd \"t0\"; --")]] Odd {
  [[mb::primary_key, mb::name("?1 $1")]] std::int64_t id;
  [[mb::name("select \"s\".v0")]] std::string text;
};

struct Seat;
using SeatKey = std::tuple<std::string, std::int64_t>;

struct [[mb::db]] Ticket {
  std::int64_t id;
  std::optional<mb::Ref<Seat, SeatKey>> seat = {};
  [[mb::version]] std::int64_t version = 0;
};

struct [[mb::db]] Tag {
  Level id;
};

struct [[mb::db, mb::primary_key("hall", "number")]] Seat {
  std::string hall;
  std::int64_t number;
  std::int64_t row = 0;
  std::vector<Ticket> tickets = {};
  [[mb::junction]] std::vector<Tag> tags = {};
};

struct [[mb::db]] Review {
  std::int64_t id;
};

struct Cover;
struct Track;

struct [[mb::db]] Album {
  [[mb::generated("identity_always")]] std::int64_t id;
  std::string title;
  std::vector<mb::Ref<Review, std::int64_t>> reviews = {};
  std::vector<mb::Ref<Track, std::int64_t>> tracks = {};
  [[mb::inverse("album")]] std::shared_ptr<Cover> cover = {};
};

struct [[mb::db]] Cover {
  std::int64_t id;
  Album* album;
};

struct [[mb::db]] Track {
  std::int64_t id;
  [[mb::not_null]] std::shared_ptr<Album> album;
};

struct [[mb::db, mb::no_key]] Play {
  std::optional<mb::Ref<Album, std::int64_t>> album;
  std::int64_t rowid;
};

}  // namespace cases
