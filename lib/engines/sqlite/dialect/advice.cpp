#include "engines/sqlite/dialect/advice.hpp"

#include <fmt/format.h>

#include <map>

#include "engines/sqlite/dialect/outline.hpp"
#include "model/literal.hpp"
#include "support/json.hpp"

namespace mb::sqlite {
namespace {

/// The GLOB pattern for a regular expression that has only letters, digits and anchors; else empty.
std::string as_glob(std::string pattern) {
  pattern = pattern.starts_with('^') ? pattern.substr(1) : "*" + pattern;
  pattern = pattern.ends_with('$') ? pattern.substr(0, pattern.size() - 1) : pattern + "*";
  const bool is_plain = pattern.find_first_of("\\.+?(){}|$^") == std::string::npos &&
                        pattern.substr(0, pattern.size() - 1).find('*', 1) == std::string::npos;
  return is_plain ? text_literal(pattern) : "";
}

std::string respelled(std::string_view sql) {
  static const std::map<std::string, std::string> words = {{"btrim", "trim"},
                                                           {"cardinality", "json_array_length"},
                                                           {"char_length", "length"},
                                                           {"character_length", "length"},
                                                           {"greatest", "max"},
                                                           {"ilike", "LIKE"},
                                                           {"jsonb_array_length", "json_array_length"},
                                                           {"jsonb_typeof", "json_type"},
                                                           {"least", "min"},
                                                           {"string_agg", "group_concat"},
                                                           {"strpos", "instr"}};
  const Outline outline = outline_of(sql);
  Rewriter text(sql, outline);
  bool changed = outline[0].is("using") && outline[2].is("(");
  if (changed) text.replace(0, 2, "(");
  for (std::size_t at = 0; at < outline.tokens.size(); ++at) {
    const auto word = words.find(folded(outline[at].text));
    const bool matches =
        outline[at].is("~") && outline[at - 1].text != "!" && outline[at + 1].kind == Token::Kind::string;
    const std::string glob = matches ? as_glob(outline[at + 1].value()) : "";
    if (!glob.empty()) text.replace(at, at + 1, "GLOB " + glob);
    if (word != words.end()) text[at] = word->second;
    changed = changed || word != words.end() || !glob.empty();
  }
  return changed ? text.result() : "...";
}

}  // namespace

std::string on_engine_help(std::string_view attribute) {
  return fmt::format(
      "say what SQLite is to have in its place, after the other attributes:\n"
      "mb::on_engine(\"sqlite\"), mb::{}",
      attribute);
}

std::string own_sql_help(std::string_view attribute, std::string_view name, std::string_view sql) {
  // A string of JSON is one of C++ too.
  const std::string first = name.empty() ? "" : compact_json(name) + ", ";
  return on_engine_help(fmt::format("{}({}{})", attribute, first, compact_json(respelled(sql))));
}

}  // namespace mb::sqlite
