#pragma once

// Records that an alias or an explicit instantiation makes, and those that are no ordinary table.

#include <cstdint>
#include <mb/mb.hpp>
#include <string>

namespace vendor {
inline namespace v2 {
struct Sample {
  std::int64_t serial;
  double value;
  void* driver;
};
}  // namespace v2
}  // namespace vendor

namespace forms {

using Reading [[mb::db, mb::primary_key("serial"), mb::ignore("driver")]] = vendor::Sample;

enum class Button { enter, escape };

template <class T, int Version = 1>
struct [[mb::db]] Event {
  std::int64_t id;
  T payload;
};

using TextEvent [[mb::db]] = Event<std::string>;
template struct Event<Button>;

class Line {
 public:
  explicit Line(std::int64_t key = 0, std::string words = "") : id(key), text_(std::move(words)) {}
  const std::string& text() const { return text_; }

  std::int64_t id;

 private:
  std::string text_;
};

using Live [[mb::db]] = Line;
using Archived [[mb::db]] = Line;

struct [[mb::view_sql("SELECT id, payload AS text FROM text_event")]] Texts {
  std::int64_t id;
  std::string text;
};

struct [[mb::db, mb::no_key]] LogLine {
  std::string text;
};

struct [[mb::db, mb::external]] Legacy {
  std::int64_t id;
  [[mb::default_sql("'none'")]] std::string name;
};

struct [[mb::db]] PerEngine {
  std::int64_t id;
  [[mb::name("on_pg"), mb::on_engine("sqlite"), mb::name("on_lite")]] std::string text;
  [[mb::array]] std::vector<Button> buttons;
};

enum class Odd {
  quote [[mb::name("a\"b\\c)\"")]],
  trigraph [[mb::name("what?\?/")]],
  accent [[mb::name("é1\n")]]
};

struct [[mb::db, mb::verbatim, mb::name("We\"ird )\" \\ é")]] Weird {
  std::int64_t id;
  [[mb::name("*/ \"x\"")]] Odd odd;
};

}  // namespace forms
