#pragma once

// What entry_codec.cpp is built on: JSON values that are read or written through one description.

#include <fmt/format.h>

#include <algorithm>
#include <limits>

#include "model/entry_codec.hpp"
#include "support/text.hpp"

namespace mb::codec {

using Choices = std::initializer_list<std::string_view>;

/// A JSON value that is being read or written, and the way to it.
struct Slot {
  Json& value;
  bool reading;
  const Slot* parent = nullptr;
  /// Empty for an item of a list.
  std::string_view key;
  std::size_t index = 0;

  std::string path() const {
    if (parent == nullptr) return {};
    if (key.empty()) return fmt::format("{}[{}]", parent->path(), index);
    return parent->parent == nullptr ? std::string(key) : fmt::format("{}.{}", parent->path(), key);
  }

  [[noreturn]] void fail(std::string_view problem, std::string help, std::string_view at = {}) const {
    for (const Slot* slot = this; at.empty() && slot != nullptr; slot = slot->parent) at = slot->key;
    const std::string subject = parent == nullptr ? "the entry" : fmt::format("\"{}\"", path());
    throw EntryFault{fmt::format("{} {}", subject, problem), std::move(help), std::string(at)};
  }

  void expect(bool holds, std::string_view what) const {
    if (holds) return;
    const std::string found = value.is_structured() ? fmt::format("an {}", value.type_name())
                                                    : std::string(utf8_prefix(compact_json(value), 60));
    fail(fmt::format("must be {}, not {}", what, found), fmt::format("write {} there", what));
  }
};

/// The members of an object. Any that the description does not ask for is an error.
class Fields {
 public:
  explicit Fields(const Slot& slot) : slot_(slot) {
    if (slot.reading) {
      slot.expect(slot.value.is_object(), "an object");
    } else {
      slot.value = Json::object();
    }
  }

  bool reading() const { return slot_.reading; }
  const Slot& slot() const { return slot_; }

  template <class Value>
  void required(std::string_view key, Value& value) {
    if (Json* member = open(key, true)) {
      convert(Slot{*member, reading(), &slot_, key}, value);
    } else if (missing_.empty()) {
      missing_ = key;
    }
  }

  /// Left out while it equals `usual`.
  template <class Value>
  void optional(std::string_view key, Value& value, const Value& usual = {}) {
    if (Json* member = open(key, !reading() && !(value == usual)))
      convert(Slot{*member, reading(), &slot_, key}, value);
  }

  /// An object of further members, left out when it has none. Returns whether it is there.
  template <class Describe>
  bool group(std::string_view key, const Describe& describe) {
    Json* member = open(key, true);
    if (member == nullptr) return false;
    const Slot slot{*member, reading(), &slot_, key};
    Fields fields(slot);
    describe(fields);
    fields.finish();
    if (!reading() && member->empty()) slot_.value.erase(key);
    return true;
  }

  template <class Describe>
  void required_group(std::string_view key, const Describe& describe) {
    if (!group(key, describe) && missing_.empty()) missing_ = key;
  }

  /// A misspelt key is both unknown and missing, and the first says more.
  void finish() const {
    if (!reading()) return;
    if (found_ != slot_.value.size()) {
      for (const auto& [key, member] : slot_.value.get_ref<const Json::object_t&>()) {
        if (std::ranges::find(known_, key) != known_.end()) continue;
        const std::vector<std::string> known(known_.begin(), known_.end());
        const std::string meant = closest_match(key, known);
        slot_.fail(fmt::format("has the unknown key \"{}\"", utf8_prefix(key, 80)),
                   meant.empty() ? "remove it; the keys here are " + join(known, ", ")
                                 : fmt::format("did you mean \"{}\"?", meant),
                   key);
      }
    }
    if (!missing_.empty()) {
      slot_.fail(fmt::format("lacks the key \"{}\"", missing_), "add it, as entry.schema.json describes");
    }
  }

 private:
  Json* open(std::string_view key, bool write) {
    if (!reading()) return write ? &slot_.value[key] : nullptr;
    known_.push_back(key);
    const auto found = slot_.value.find(key);
    if (found == slot_.value.end()) return nullptr;
    ++found_;
    return &*found;
  }

  const Slot& slot_;
  std::vector<std::string_view> known_;
  std::size_t found_ = 0;
  std::string_view missing_;
};

inline void convert(const Slot& slot, std::string& text) {
  if (!slot.reading) {
    slot.value = text;
    return;
  }
  slot.expect(slot.value.is_string(), "a string");
  text = std::move(slot.value.get_ref<std::string&>());
  if (text.find('\0') != std::string::npos) {
    slot.fail("holds a NUL character, which PostgreSQL cannot store", "remove the \\u0000");
  }
}

inline void convert(const Slot& slot, bool& flag) {
  if (!slot.reading) {
    slot.value = flag;
    return;
  }
  slot.expect(slot.value.is_boolean(), "true or false");
  flag = slot.value;
}

inline void convert(const Slot& slot, int& count) {
  if (!slot.reading) {
    slot.value = count;
    return;
  }
  slot.expect(
      slot.value.is_number_unsigned() && slot.value.get<std::uint64_t>() <= std::numeric_limits<int>::max(),
      "a count");
  count = slot.value;
}

}  // namespace mb::codec
