#include "engines/list.hpp"

#include <fmt/format.h>

#include <set>

#include "support/ranges.hpp"
#include "support/text.hpp"

namespace mb {

#define MB_ENGINE(name)   \
  namespace name {        \
  const Engine& engine(); \
  }
#include "engines.inc"
#undef MB_ENGINE

const std::vector<const Engine*>& all_engines() {
#define MB_ENGINE(name) &name::engine(),  // NOLINT(bugprone-macro-parentheses): it is a namespace
  static const std::vector<const Engine*> engines = {
#include "engines.inc"  // NOLINT(readability-duplicate-include): it is expanded a second way
  };
#undef MB_ENGINE
  return engines;
}

std::vector<std::string> engine_names() {
  std::vector<std::string> names;
  for (const Engine* engine : all_engines()) names.emplace_back(engine->name());
  return names;
}

const Engine& engine_named(std::string_view name, const Location& where, Exit exit) {
  for (const Engine* engine : all_engines()) {
    if (engine->name() == name) return *engine;
  }
  const std::string meant = closest_match(lower_case(name), engine_names());
  throw Error(
      where, fmt::format("there is no engine '{}'", utf8_prefix(name, 80)),
      fmt::format("{}the engines are: {}", meant.empty() ? "" : fmt::format("did you mean '{}'? ", meant),
                  join(engine_names(), ", ")),
      exit);
}

void refuse_unknown_engines(const std::vector<Entry>& entries) {
  std::set<Diagnostic> errors;
  for (const Entry& entry : entries) {
    for (const EntryVariant& variant : entry.variants) {
      const auto& [name, where] = variant.engine;
      try {
        engine_named(name, where.file.empty() ? entry.read_at : where);
      } catch (const Error& error) {
        errors.insert(error.diagnostics().begin(), error.diagnostics().end());
      }
    }
  }
  if (!errors.empty()) throw Error({errors.begin(), errors.end()});
}

bool has_scheme_of(const Engine& engine, std::string_view url) {
  const std::size_t colon = url.find(':');
  return colon != std::string_view::npos &&
         holds(engine.url_forms().schemes, lower_case(url.substr(0, colon)));
}

const Engine& engine_of_url(std::string_view url) {
  const Engine* fallback = nullptr;
  std::vector<std::string> examples;
  for (const Engine* engine : all_engines()) {
    if (has_scheme_of(*engine, url)) return *engine;
    if (engine->url_forms().takes_no_scheme) fallback = engine;
    examples.emplace_back(engine->url_forms().example);
  }
  const std::string lower = lower_case(url);
  const std::size_t end = lower.find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789+.-");
  const bool has_scheme = end != 0 && end != std::string::npos && lower.compare(end, 3, "://") == 0;
  if (!has_scheme && fallback != nullptr) return *fallback;
  throw Error({},
              has_scheme
                  ? fmt::format("no engine takes a database URL that starts with {}://", lower.substr(0, end))
                  : "the database URL names no engine",
              "write it as " + join(examples, "\nor as "));
}

std::vector<const Engine*> configured_engines(const Config& config) {
  for (const auto& [name, own] : config.engine_types) engine_named(name, own.where);
  std::vector<const Engine*> engines;
  for (const LocatedString& name : config.engines) engines.push_back(&engine_named(name.text, name.where));
  return engines;
}

}  // namespace mb
