#include "sources/text/conditions.hpp"

#include <algorithm>
#include <array>
#include <optional>

namespace mb::sources {
namespace {

using Tokens = std::span<const Token>;

/// The identifiers of a condition that only joins macros with `&&` and `||`, which is false without them.
std::optional<Names> macros_joined_in(Tokens condition) {
  constexpr std::array operators = {"true", "and", "or", "not", "xor", "compl", "not_eq", "bitand", "bitor"};
  Names names;
  for (std::size_t at = 0; at < condition.size(); ++at) {
    const Token& token = condition[at];
    if (token == "defined" || token == "0" || token == "(" || token == ")" || token == "&" || token == "|")
      continue;
    const bool called = at + 1 < condition.size() && condition[at + 1] == "(";
    if (!token.is_word() || called || std::ranges::count(operators, token.text) > 0) return std::nullopt;
    names.push_back(name_of(token.text));
  }
  return condition.empty() ? std::nullopt : std::optional(names);
}

/// The operands of its outermost `&&`. A macro's value could bind more loosely, so beside one that is not
/// under `defined` or in parentheses, the condition stays whole.
std::vector<Tokens> conjuncts_of(Tokens condition) {
  std::vector<Tokens> parts;
  std::size_t start = 0;
  int depth = 0;
  for (std::size_t at = 0; at < condition.size(); ++at) {
    const Token& token = condition[at];
    depth += token == "(" ? 1 : token == ")" ? -1 : 0;
    if (depth > 0) continue;
    // A value that is compared is a number.
    const bool compared = at + 1 < condition.size() && condition[at + 1].text.find_first_of("<>=") == 0;
    const bool is_bare = token.is_word() && token != "defined" && !token.text.starts_with("__has_") &&
                         (at == 0 || condition[at - 1] != "defined") && !compared;
    if (token == "|" || token == "?" || token == "," || is_bare) return {condition};
    if (token == "&" && at + 1 < condition.size() && condition[at + 1] == "&") {
      parts.push_back(condition.subspan(start, at - start));
      start = ++at + 1;
    }
  }
  parts.push_back(condition.subspan(start));
  return parts;
}

}  // namespace

std::vector<Names> needs_if_true(std::string_view directive, Tokens condition) {
  if (directive == "else" || directive.ends_with("ndef") || condition.empty()) return {};
  if (directive.ends_with("def")) return {{name_of(condition[0].text)}};
  std::vector<Names> needs;
  for (const Tokens part : conjuncts_of(condition)) {
    if (std::optional<Names> names = macros_joined_in(part)) needs.push_back(std::move(*names));
  }
  return needs;
}

std::vector<Names> needs_if_false(std::string_view directive, Tokens condition) {
  if (condition.empty()) return {};
  if (directive.ends_with("ndef")) return {{name_of(condition[0].text)}};
  const bool negated = condition.size() >= 3 && condition[0] == "!" && condition[1] == "defined";
  if (negated && condition.size() == 3) return {{name_of(condition[2].text)}};
  if (negated && condition.size() == 5 && condition[2] == "(") return {{name_of(condition[3].text)}};
  return {};
}

}  // namespace mb::sources
