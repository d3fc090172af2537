#pragma once

// The options of a foreign key that pass unchanged from an attribute to the database.
//
// Relationship, ForeignKey and Constraint each have a member for every option. The scanner, the linker, all
// three JSON formats and `db pull` go through this list, and so need no code for any one of them.
//
// An option has its JSON `key`, its `attribute`, and the `usual` value, for which neither is written.
// `arguments` pairs each argument of the attribute with its value; the empty one stands for no argument.

#include <algorithm>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "model/spellings.hpp"

namespace mb {

template <class Value>
using Arguments = std::vector<std::pair<std::string, Value>>;

struct OnUpdateOption {
  static constexpr std::string_view key = "on_update";
  static constexpr std::string_view attribute = "on_update";
  static constexpr Action usual = Action::no_action;
  static auto& of(auto& holder) { return holder.on_update; }
  static Arguments<Action> arguments() {
    Arguments<Action> all;
    for (const std::string& word : spellings<Action>())
      all.emplace_back(word, static_cast<Action>(all.size()));
    return all;
  }
};

struct DeferralOption {
  static constexpr std::string_view key = "deferral";
  static constexpr std::string_view attribute = "deferrable";
  static constexpr Deferral usual = Deferral::none;
  static auto& of(auto& holder) { return holder.deferral; }
  static Arguments<Deferral> arguments() {
    return {
        {"", Deferral::deferrable}, {"immediate", Deferral::deferrable}, {"deferred", Deferral::deferred}};
  }
};

#pragma GCC diagnostic push
#pragma GCC diagnostic error "-Wswitch"
// clang-format off
constexpr std::string_view spelling(Deferral value) {
  switch (value) {
    case Deferral::none: return "none";
    case Deferral::deferrable: return "deferrable";
    case Deferral::deferred: return "deferred";
  }
  return {};
}
// clang-format on
#pragma GCC diagnostic pop

void for_each_key_option(const auto& visit) {
  visit(OnUpdateOption());
  visit(DeferralOption());
}

void copy_key_options(const auto& from, auto& to) {
  for_each_key_option([&](auto option) { option.of(to) = option.of(from); });
}

/// Names the options in a JSON description.
void list_key_options(auto& fields, auto& holder) {
  for_each_key_option([&](auto option) { fields.optional(option.key, option.of(holder), option.usual); });
}

/// Sets the option from an argument of its attribute, which the scanner has checked.
void set_from_argument(auto option, std::string_view argument, auto& holder) {
  for (const auto& [word, value] : option.arguments()) {
    if (word == argument) option.of(holder) = value;
  }
}

/// Each attribute that the key needs, with its argument if it takes one.
inline std::vector<std::pair<std::string, std::vector<std::string>>> key_option_attributes(
    const ForeignKey& key) {
  std::vector<std::pair<std::string, std::vector<std::string>>> attributes;
  for_each_key_option([&](auto option) {
    if (option.of(key) == option.usual) return;
    const auto all = option.arguments();
    const std::string& word =
        std::ranges::find_if(all, [&](const auto& one) { return one.second == option.of(key); })->first;
    attributes.emplace_back(option.attribute, std::vector<std::string>(word.empty() ? 0 : 1, word));
  });
  return attributes;
}

}  // namespace mb
