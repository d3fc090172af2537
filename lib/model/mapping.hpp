#pragma once

// The one layer between mb's values and JSON. Entries, the snapshot and change lists are all built on it.
//
// A file format is a class derived from Format, which words its errors. For each struct that it stores, it
// has
//
//     void list_fields(Fields<TheFormat>& fields, TheStruct& value);
//
// which names each key once, and serves both reading and writing. Text, flags, enumerations, optionals, lists
// and maps need no description. A value that is laid out in another way gets an overload of `convert`. Both
// functions are found by argument-dependent lookup, so they stand in the format's namespace.

#include <cstddef>
#include <exception>
#include <optional>
#include <string>
#include <string_view>
#include <type_traits>
#include <vector>

#include "model/spellings.hpp"
#include "support/json.hpp"

namespace mb::mapping {

using Words = std::vector<std::string>;

struct Problem {
  std::string text;
  std::string help;
};

/// Says why a JSON value is not what its description asks for. The format's reader adds the file.
struct Mismatch : std::exception {
  Mismatch(Problem problem, std::string_view key) : problem(std::move(problem)), key(key) {}

  Problem problem;
  /// The last key on the way to the value.
  std::string key;
};

enum class Expected { object, list, text, flag, count };
std::string_view words_for(Expected expected);

/// What an optional key stands for when it holds null.
enum class NullMember { value, absent, unknown_key };

/// The rules that differ between file formats.
class Format {
 public:
  virtual ~Format() = default;

  virtual NullMember null_member() const = 0;
  /// The message for a problem at a path such as `columns[2].name`. The path of the whole document is empty.
  virtual std::string message(const std::string& path, std::string_view problem) const = 0;

  virtual Problem wrong_type(const Json& found, Expected expected) const = 0;
  virtual Problem unknown_word(const Json& found, const Words& known) const = 0;
  virtual Problem unknown_key(std::string_view key, const Words& known) const = 0;
  virtual Problem missing_key(std::string_view key) const = 0;
  virtual Problem nul_in_text() const = 0;
  /// Gives nothing where a later stage reports an empty name.
  virtual std::optional<Problem> empty_name() const = 0;
};

enum class Direction { read, write };

/// A JSON value that is being read or written, and the way to it. It must not outlive its parent.
struct Slot {
  Json& value;
  const Format& format;
  Direction direction;
  const Slot* parent = nullptr;
  std::string_view key;
  /// It is set for an item of a list, in place of `key`.
  std::optional<std::size_t> index;

  bool reading() const { return direction == Direction::read; }
  Slot member(std::string_view name, Json& content) const { return {content, format, direction, this, name}; }
  Slot item(std::size_t at) const { return {value[at], format, direction, this, {}, at}; }
  /// For reading: a member that must be there before anything else can be read.
  Slot at(std::string_view name) const;

  std::string path() const;
  /// Throws a Mismatch. `blamed` is the key to point at, if that is not this value's own.
  [[noreturn]] void fail(Problem problem, std::string_view blamed = {}) const;
  /// Starts an object or a list when writing, and checks for one when reading.
  void open(Expected container) const;
};

void convert_scalar(const Slot& slot, std::string& text);
void convert_scalar(const Slot& slot, bool& flag);
void convert_scalar(const Slot& slot, int& count);
void convert_name(const Slot& slot, std::string& name);
/// For reading: the position of the value among `words`.
std::size_t read_word(const Slot& slot, const Words& words);

/// The members of an object. `finish` refuses any that were not asked for. A value that is being written
/// stays null until its first member or `finish`, so an empty group costs nothing.
class Object {
 public:
  explicit Object(const Slot& slot);

  bool reading() const { return slot_.reading(); }
  const Slot& slot() const { return slot_; }

  /// It gives nothing for a missing key, which `finish` reports.
  std::optional<Slot> required_slot(std::string_view key);
  /// It gives nothing when the key is absent, or when writing without `is_written`.
  std::optional<Slot> optional_slot(std::string_view key, bool is_written);
  void finish() const;

 private:
  const Slot& slot_;
  std::vector<std::string_view> known_;
  std::size_t found_ = 0;
  std::optional<std::string_view> missing_;
};

template <class FileFormat>
class Fields;

/// Calls `convert_item` with the slot and the value of each item.
template <class Item, class Convert>
void convert_list(const Slot& slot, std::vector<Item>& items, const Convert& convert_item) {
  // A list may claim more items than it has valid ones, so only a modest one gets its room in advance.
  constexpr std::size_t max_reserved = 1600;
  slot.open(Expected::list);
  const std::size_t count = slot.reading() ? slot.value.size() : items.size();
  if (slot.reading() && count <= max_reserved) items.reserve(count);
  for (std::size_t at = 0; at < count; ++at)
    convert_item(slot.item(at), slot.reading() ? items.emplace_back() : items[at]);
}

template <class Item>
void convert_name(const Slot& slot, std::vector<Item>& names) {
  convert_list(slot, names, [](const Slot& item, Item& name) { convert_name(item, name); });
}

/// Calls `convert_member` with the slot and the value of each member.
template <class Map, class Convert>
void convert_map(const Slot& slot, Map& map, const Convert& convert_member) {
  slot.open(Expected::object);
  if (slot.reading()) {
    for (auto& [key, member] : slot.value.get_ref<Json::object_t&>())
      convert_member(slot.member(key, member), map[key]);
  } else {
    for (auto& [key, value] : map) convert_member(slot.member(key, slot.value[key]), value);
  }
}

template <class FileFormat, class Value>
void convert(const FileFormat& format, const Slot& slot, Value& value) {
  const auto convert_part = [&](const Slot& inner, auto& part) { convert(format, inner, part); };
  if constexpr (std::is_enum_v<Value>) {
    if (slot.reading()) {
      value = static_cast<Value>(read_word(slot, spellings<Value>()));
    } else {
      slot.value = spelling(value);
    }
  } else if constexpr (requires { convert_scalar(slot, value); }) {
    convert_scalar(slot, value);
  } else if constexpr (requires { value.has_value(); }) {
    if (slot.reading() || value) convert_part(slot, slot.reading() ? value.emplace() : *value);
  } else if constexpr (requires { typename Value::mapped_type; }) {
    convert_map(slot, value, convert_part);
  } else if constexpr (requires { value.emplace_back(); }) {
    convert_list(slot, value, convert_part);
  } else {
    Fields<FileFormat> fields(format, slot);
    list_fields(fields, value);
    fields.finish();
  }
}

template <class FileFormat>
class Fields : public Object {
 public:
  Fields(const FileFormat& format, const Slot& slot) : Object(slot), format(format) {}

  const FileFormat& format;

  template <class Value>
  void required(std::string_view key, Value& value) {
    if (const auto member = required_slot(key)) convert(format, *member, value);
  }

  /// The value is text that is not empty, or a list of such values.
  template <class Value>
  void required_name(std::string_view key, Value& value) {
    if (const auto member = required_slot(key)) convert_name(*member, value);
  }

  /// The key is left out while the value equals `usual`.
  template <class Value>
  void optional(std::string_view key, Value& value, const Value& usual = {}) {
    if (const auto member = optional_slot(key, !reading() && !(value == usual)))
      convert(format, *member, value);
  }

  /// The key is optional for the reader alone. An empty optional is written as null.
  template <class Value>
  void always_written(std::string_view key, Value& value) {
    if (const auto member = optional_slot(key, true)) convert(format, *member, value);
  }

  /// This is `optional`, for a chain of many keys.
  template <class Value>
  Fields& operator()(std::string_view key, Value& value) {
    optional(key, value);
    return *this;
  }

  /// An object of further members, which `list` names. It is left out when it has none.
  template <class List>
  void group(std::string_view key, const List& list) {
    if (reading()) {
      if (const auto member = optional_slot(key, false)) convert_group(*member, list);
      return;
    }
    Json content;
    const Slot member = slot().member(key, content);
    Fields fields(format, member);
    list(fields);
    if (!content.is_null()) slot().value[key] = std::move(content);
  }

  template <class List>
  void required_group(std::string_view key, const List& list) {
    if (const auto member = required_slot(key)) convert_group(*member, list);
  }

 private:
  template <class List>
  void convert_group(const Slot& member, const List& list) {
    Fields fields(format, member);
    list(fields);
    fields.finish();
  }
};

template <class FileFormat, class Value>
Json to_json(const FileFormat& format, const Value& value) {
  Json json;
  // While it writes, a description only reads the value.
  convert(format, Slot{json, format, Direction::write}, const_cast<Value&>(value));
  return json;
}

}  // namespace mb::mapping
