#include "model/mapping.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <limits>

#include "support/ranges.hpp"

namespace mb::mapping {
namespace {

void expect(const Slot& slot, bool holds, Expected expected) {
  if (!holds) slot.fail(slot.format.wrong_type(slot.value, expected));
}

}  // namespace

std::string_view words_for(Expected expected) {
  switch (expected) {
    case Expected::object:
      return "an object";
    case Expected::list:
      return "a list";
    case Expected::text:
      return "text";
    case Expected::flag:
      return "true or false";
    case Expected::count:
      break;
  }
  return "a count";
}

Slot Slot::at(std::string_view name) const {
  open(Expected::object);
  const auto found = value.find(name);
  if (found == value.end()) fail(format.missing_key(name));
  return member(found.key(), *found);
}

std::string Slot::path() const {
  if (parent == nullptr) return {};
  if (index) return fmt::format("{}[{}]", parent->path(), *index);
  return parent->parent == nullptr ? std::string(key) : fmt::format("{}.{}", parent->path(), key);
}

void Slot::fail(Problem problem, std::string_view blamed) const {
  for (const Slot* slot = this; blamed.empty() && slot != nullptr; slot = slot->parent) blamed = slot->key;
  problem.text = format.message(path(), problem.text);
  throw Mismatch(std::move(problem), blamed);
}

void Slot::open(Expected container) const {
  const Json::value_t type = container == Expected::list ? Json::value_t::array : Json::value_t::object;
  if (!reading()) value = Json(type);
  expect(*this, value.type() == type, container);
}

void convert_scalar(const Slot& slot, std::string& text) {
  if (!slot.reading()) {
    slot.value = text;
    return;
  }
  expect(slot, slot.value.is_string(), Expected::text);
  // Text that was moved out would keep the pages of a large document from being used again.
  text = slot.value.get_ref<const std::string&>();
  if (text.find('\0') != std::string::npos) slot.fail(slot.format.nul_in_text());
}

void convert_scalar(const Slot& slot, bool& flag) {
  if (!slot.reading()) {
    slot.value = flag;
    return;
  }
  expect(slot, slot.value.is_boolean(), Expected::flag);
  flag = slot.value;
}

void convert_scalar(const Slot& slot, int& count) {
  if (!slot.reading()) {
    slot.value = count;
    return;
  }
  expect(
      slot,
      slot.value.is_number_unsigned() && slot.value.get<std::uint64_t>() <= std::numeric_limits<int>::max(),
      Expected::count);
  count = slot.value;
}

void convert_name(const Slot& slot, std::string& name) {
  convert_scalar(slot, name);
  if (!slot.reading() || !name.empty()) return;
  if (const std::optional<Problem> problem = slot.format.empty_name()) slot.fail(*problem);
}

std::size_t read_word(const Slot& slot, const Words& words) {
  const auto found = slot.value.is_string()
                         ? std::ranges::find(words, slot.value.get_ref<const std::string&>())
                         : words.end();
  if (found == words.end()) slot.fail(slot.format.unknown_word(slot.value, words));
  return static_cast<std::size_t>(found - words.begin());
}

Object::Object(const Slot& slot) : slot_(slot) {
  constexpr std::size_t usual_keys = 16;
  if (!reading()) return;
  slot.open(Expected::object);
  known_.reserve(usual_keys);
}

std::optional<Slot> Object::required_slot(std::string_view key) {
  if (!reading()) {
    if (slot_.value.is_null()) slot_.open(Expected::object);
    return slot_.member(key, slot_.value.get_ref<Json::object_t&>()[std::string(key)]);
  }
  known_.push_back(key);
  const auto found = slot_.value.find(key);
  if (found == slot_.value.end()) {
    missing_ = missing_.value_or(key);
    return std::nullopt;
  }
  ++found_;
  return slot_.member(key, *found);
}

std::optional<Slot> Object::optional_slot(std::string_view key, bool is_written) {
  if (!reading()) return is_written ? required_slot(key) : std::nullopt;
  const auto found = slot_.value.find(key);
  const bool is_there = found != slot_.value.end();
  const NullMember meaning = is_there && found->is_null() ? slot_.format.null_member() : NullMember::value;
  if (meaning == NullMember::unknown_key) return std::nullopt;
  known_.push_back(key);
  if (is_there) ++found_;
  return is_there && meaning == NullMember::value ? std::optional(slot_.member(key, *found)) : std::nullopt;
}

void Object::finish() const {
  if (!reading()) {
    if (slot_.value.is_null()) slot_.open(Expected::object);
    return;
  }
  // A misspelt key is both unknown and missing, and the first of the two says more.
  if (found_ != slot_.value.size()) {
    for (const auto& [key, member] : slot_.value.get_ref<const Json::object_t&>()) {
      if (!holds(known_, key)) slot_.fail(slot_.format.unknown_key(key, {known_.begin(), known_.end()}), key);
    }
  }
  if (missing_) slot_.fail(slot_.format.missing_key(*missing_));
}

}  // namespace mb::mapping
