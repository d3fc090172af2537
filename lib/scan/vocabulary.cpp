#include "scan/vocabulary.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <limits>
#include <map>
#include <vector>

#include "model/key_options.hpp"
#include "support/text.hpp"

namespace mb::scan {
namespace {

constexpr std::size_t many = std::numeric_limits<std::size_t>::max();
constexpr unsigned on_named = on_record | on_field | on_enum | on_enumerator;
constexpr unsigned anywhere = on_named | on_alias | on_function | on_method;
constexpr bool once = false;
constexpr bool repeats = true;

constexpr auto usages = std::to_array<Usage>({
    {"db", on_class | on_alias | on_function, 0, 0, once, ""},
    {"schema", on_record | on_enum, 1, 1, once, R"(("billing"))"},
    {"name", on_named, 1, 1, once, R"(("sql_name"))"},
    {"primary_key", on_field, 0, 0, once, ""},
    {"primary_key", on_record, 1, many, once, R"(("a", "b"))"},
    {"unique", on_field, 0, 0, once, ""},
    {"unique", on_record, 1, many, repeats, R"(("a", "b"))"},
    {"index", on_field, 0, 0, once, ""},
    {"index", on_record, 1, many, repeats, R"(("a", "b"))"},
    {"embed", on_field, 0, 0, once, ""},
    {"embed", on_record, 1, many, repeats, R"(("field"))"},
    {"array", on_field, 0, 0, once, ""},
    {"array", on_record, 1, many, repeats, R"(("field"))"},
    {"flatten", on_field, 0, 0, once, ""},
    {"flatten", on_record, 1, many, repeats, R"(("field"))"},
    {"wrapper", on_class | on_alias, 0, 0, once, ""},
    {"references", on_field | on_class | on_alias | on_enum, 1, 1, once, R"(("User"))"},
    {"on_delete", on_field, 1, 1, once, R"(("cascade"))"},
    {"not_null", on_field, 0, 0, once, ""},
    {"ignore", on_field | on_enumerator, 0, 0, once, ""},
    {"ignore", on_record, 1, many, repeats, R"(("field"))"},
    {"generated", on_field, 0, 1, once, R"(("serial"))"},
    {"version", on_field, 0, 0, once, ""},
    {"default_sql", on_field, 1, 1, once, R"x(("now()"))x"},
    {"type", on_field | on_class | on_alias | on_enum, 1, 1, once, R"x(("numeric(12,2)"))x"},
    {"inverse", on_field, 1, 1, once, R"(("field"))"},
    {"many_to_many", on_field, 0, 0, once, ""},
    {"junction", on_field, 0, 1, once, R"(("table"))"},
    {"external", on_record, 0, 0, once, ""},
    {"renamed_from", on_named, 1, 1, repeats, R"(("old_name"))"},
    {"backfill", on_field, 1, 1, once, R"(("0"))"},
    {"convert", on_field, 1, 1, once, R"(("price::bigint"))"},
    {"replaces", on_enumerator, 1, many, repeats, R"(("old_label"))"},
    {"check", on_field | on_record, 1, 1, repeats, R"(("price >= 0"))"},
    {"index_sql", on_record, 2, 2, repeats, R"x(("index_name", "USING gin (votes)"))x"},
    {"unique_sql", on_record, 2, 2, repeats, R"x(("index_name", "(lower(email))"))x"},
    {"query", on_method, 1, many, repeats, R"(("a", "b"))"},
    {"join", on_method, 2, many, repeats, R"(("table", "a", "b"))"},
    {"audit", on_record, 0, 0, once, ""},
    {"lookup", on_enum, 0, 0, once, ""},
    {"title", on_enumerator, 1, 1, once, R"(("Shown to people"))"},
    {"view", on_record, 1, 1, once, R"(("Root"))"},
    {"from", on_field, 1, 1, once, R"(("company.name"))"},
    {"view_sql", on_record, 1, 1, once, R"(("SELECT ..."))"},
    {"on_engine", anywhere, 1, 1, repeats, R"(("sqlite"))"},
    // These attributes are for a table that was made before mb.
    {"verbatim", on_record | on_enum, 0, 0, once, ""},
    {"no_key", on_record, 0, 0, once, ""},
    {"row_level_security", on_record, 0, 0, once, ""},
    {"primary_key_name", on_record, 1, 1, once, R"(("users_pkey"))"},
    {"named_unique", on_record, 2, many, repeats, R"(("unique_name", "a", "b"))"},
    {"named_index", on_record, 2, many, repeats, R"(("index_name", "a", "b"))"},
    {"named_check", on_record, 2, 2, repeats, R"(("check_name", "price >= 0"))"},
    {"foreign_key_sql", on_record, 2, 2, repeats, R"x(("key_name", "(a, b) REFERENCES other (x, y)"))x"},
    {"foreign_key_name", on_field, 1, 1, once, R"(("orders_user_id_fkey"))"},
    {"on_update", on_field, 1, 1, once, R"(("cascade"))"},
    {"deferrable", on_field, 0, 1, once, R"(("deferred"))"},
});

/// Maps what other tools call an attribute to mb's name for it.
std::string_view synonym_of(std::string_view name) {
  static const std::map<std::string_view, std::string_view> synonyms = {
      {"auto", "generated"},
      {"auto_increment", "generated"},
      {"column", "name"},
      {"default", "default_sql"},
      {"entity", "db"},
      {"id", "primary_key"},
      {"identity", "generated"},
      {"indexed", "index"},
      {"json", "embed"},
      {"jsonb", "embed"},
      {"key", "primary_key"},
      {"model", "db"},
      {"object", "db"},
      {"pk", "primary_key"},
      {"primary", "primary_key"},
      {"record", "db"},
      {"rename", "renamed_from"},
      {"renamed", "renamed_from"},
      {"required", "not_null"},
      {"serial", "generated"},
      {"skip", "ignore"},
      {"table", "name"},
      {"transient", "ignore"},
      {"embedded", "embed"},
      {"foreign_key", "references"},
      {"fk", "references"},
      {"inline", "flatten"},
      {"transparent", "wrapper"},
  };
  const auto found = synonyms.find(name);
  return found == synonyms.end() ? "" : found->second;
}

}  // namespace

std::span<const Usage> all_usages() { return usages; }

const Usage* find_usage(std::string_view name, unsigned place) {
  const auto* found = std::ranges::find_if(
      usages, [&](const Usage& usage) { return usage.name == name && (usage.places & place) != 0; });
  return found == usages.end() ? nullptr : found;
}

bool is_attribute(std::string_view name) { return find_usage(name, ~0U) != nullptr; }

std::vector<std::string> choices_for(std::string_view name) {
  if (name == "on_delete") return spellings<Action>();
  if (name == "generated") return {"identity", "identity_always", "serial"};
  std::vector<std::string> choices;
  for_each_key_option([&](auto option) {
    if (option.attribute != name) return;
    for (const auto& [word, value] : option.arguments()) {
      if (!word.empty()) choices.push_back(word);
    }
  });
  return choices;
}

std::string example(const Usage& usage) { return fmt::format("[[mb::{}{}]]", usage.name, usage.sample); }

std::string places_of(std::string_view name) {
  std::vector<std::string> places;
  const auto add = [&](unsigned place, const char* words) {
    if (find_usage(name, place) != nullptr) places.emplace_back(words);
  };
  add(on_class, find_usage(name, on_record_alias) != nullptr ? "a record" : "a class");
  add(on_alias, "an alias");
  add(on_field, "a field");
  add(on_enum, "an enum");
  add(on_enumerator, "an enumerator");
  add(on_function, "a constexpr function");
  add(on_method, "a member function");
  const std::string last = places.back();
  places.pop_back();
  return places.empty() ? last : fmt::format("{} or {}", join(places, ", "), last);
}

std::string help_for_unknown(std::string_view name) {
  std::vector<std::string> names;
  for (const Usage& usage : usages) {
    if (names.empty() || names.back() != usage.name) names.emplace_back(usage.name);
  }
  std::string meant(synonym_of(name));
  if (meant.empty()) meant = closest_match(name, names);
  if (!meant.empty()) return fmt::format("did you mean 'mb::{}'?", meant);
  std::ranges::sort(names);
  return fmt::format("the attributes are: {}", join(names, ", "));
}

}  // namespace mb::scan
