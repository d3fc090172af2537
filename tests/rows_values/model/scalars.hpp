#pragma once

#include <array>
#include <bitset>
#include <chrono>
#include <cstdint>
#include <filesystem>
#include <mb/mb.hpp>
#include <optional>
#include <string>
#include <vector>

namespace values {

enum class Color { red, green [[mb::name("light green")]], blue = 7 };
enum Permission : unsigned { may_read = 1, may_write = 2, may_run = 4 };
enum class Serial : std::uint32_t {};
using Size = mb::OneOf<"s", "x-large", "404">;

struct [[mb::wrapper]] Cents {
  std::int64_t value;
  auto operator<=>(const Cents&) const = default;
};

struct [[mb::db]] Numbers {
  std::int64_t id;
  bool flag;
  std::int8_t tiny;
  std::uint8_t octet;
  [[mb::type("smallint")]] std::int16_t small;
  [[mb::type("integer")]] int medium;
  std::uint32_t positive;
  std::int64_t large;
  [[mb::type("numeric(20,0)")]] std::uint64_t huge;
  [[mb::type("text")]] std::uint64_t spelled;
  char16_t unit;
  float ratio;
  [[mb::type("real")]] float single;
  double measure;
  [[mb::type("numeric")]] double exact;
  [[mb::type("numeric(12,2)")]] double price;
  [[mb::type("numeric")]] long double extended;
  std::optional<int> maybe;
  Color color;
  [[mb::type("text")]] Color color_name;
  [[mb::type("smallint")]] Color color_number;
  [[mb::type("integer")]] Permission permissions;
  Serial serial;
  Size size;
  Cents cents;
  std::bitset<70> bits;
  [[mb::type("bigint")]] std::bitset<64> mask;
};

struct [[mb::db]] Texts {
  std::int64_t id;
  std::string text;
  std::optional<std::string> maybe;
  std::string_view view;
  const char* pointer;
  char letter;
  [[mb::type("smallint")]] char code;
  char buffer[8];
  std::filesystem::path path;
  [[mb::type("text")]] std::wstring wide;
  [[mb::type("text")]] std::u16string utf16;
  [[mb::type("bytea")]] std::string binary;
  std::vector<std::byte> blob;
  [[mb::type("bytea")]] std::vector<char> chars;
  std::array<std::uint8_t, 5> digest;
  mb::Uuid uuid;
  [[mb::type("text")]] mb::Uuid uuid_text;
  [[mb::type("bytea")]] mb::Uuid uuid_bytes;
  [[mb::type("uuid")]] std::array<std::uint8_t, 16> raw_uuid;
};

using Microtime = std::chrono::sys_time<std::chrono::microseconds>;
using Nanotime = std::chrono::sys_time<std::chrono::nanoseconds>;
using Frames = std::chrono::duration<std::int32_t, std::ratio<1, 60>>;

struct [[mb::db]] Times {
  std::int64_t id;
  Nanotime nano;
  Microtime micro;
  std::chrono::sys_seconds second;
  [[mb::type("timestamp")]] Microtime local;
  [[mb::type("text")]] Microtime spelled;
  [[mb::type("bigint")]] std::chrono::sys_seconds unix_time;
  std::chrono::sys_days day;
  std::chrono::year_month_day date;
  [[mb::type("timestamptz")]] std::chrono::year_month_day midnight;
  std::chrono::microseconds span;
  std::chrono::hours hours;
  Frames frames;
  std::chrono::duration<double> seconds;
  [[mb::type("bigint")]] std::chrono::milliseconds counted;
  [[mb::type("time")]] std::chrono::microseconds alarm;
};

}  // namespace values
