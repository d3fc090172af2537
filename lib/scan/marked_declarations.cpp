#include "scan/marked_declarations.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "model/variants.hpp"
#include "scan/attributes.hpp"
#include "scan/records.hpp"
#include "scan/vocabulary.hpp"

namespace mb::scan {
namespace {

using namespace clang;

/// A member function's later declarations are seen by some units and not by others.
void report_late_attributes(Unit& unit, const Decl& decl) {
  if (!isa<CXXMethodDecl>(decl) || decl.isFirstDecl()) return;
  for (const auto* attribute : decl.specific_attrs<StoredAttribute>()) {
    const std::string_view name = attribute_name(*attribute);
    if (name != "query" && name != "join") continue;
    unit.diagnostics.error(unit.locate(attribute->getLocation()),
                           fmt::format("'mb::{}' cannot stand on a definition outside the class", name),
                           "put it on the function's declaration in the class");
  }
}

std::vector<Entry> read_for_one_engine(Unit& unit, Decl& decl) {
  read_attributes(unit, decl);
  return is_marked_as_record(unit, decl) ? read_records(unit, decl) : std::vector<Entry>();
}

/// Adds the problems that no earlier reading had, each with the engine that brings it about.
void add_new_problems(Diagnostics& known, const Diagnostics& found, const LocatedString& engine) {
  for (const Diagnostic& diagnostic : found.all()) {
    const auto same = [&](const Diagnostic& other) {
      return other.where == diagnostic.where && other.message == diagnostic.message;
    };
    if (std::ranges::any_of(known.all(), same)) continue;
    known.add(diagnostic)
        .remarks.push_back({engine.where, fmt::format("this is so on the engine '{}'", engine.text)});
  }
}

/// Reads the declaration with no engine, and again for each engine that an `on_engine` on the way has named.
std::vector<Entry> read_for_each_engine(Unit& unit, Decl& decl) {
  std::vector<EngineEntries> readings;
  readings.push_back({{}, read_for_one_engine(unit, decl)});
  if (unit.named_engines.empty()) return std::move(readings.front().entries);
  // A further reading may name yet more engines.
  while (readings.size() <= unit.named_engines.size()) {
    const LocatedString engine = unit.named_engines[readings.size() - 1];
    unit.engine = engine.text;
    Diagnostics known = std::exchange(unit.diagnostics, {});
    readings.push_back({engine, select_variants(read_for_one_engine(unit, decl), engine.text)});
    add_new_problems(known, unit.diagnostics, engine);
    unit.diagnostics = std::move(known);
  }
  return combine_variants(std::move(readings));
}

}  // namespace

std::optional<Diagnostic> report_stray(Unit& unit, const AttributeOccurrence& occurrence, bool parsed) {
  if (occurrence.attached) return std::nullopt;
  const auto error = [&](std::string message, std::string help) {
    return Diagnostic{unit.locate(occurrence.where), std::move(message), std::move(help)};
  };
  if (!is_attribute(occurrence.name))
    return error(fmt::format("unknown attribute 'mb::{}'", occurrence.name),
                 help_for_unknown(occurrence.name));
  if (!occurrence.before_keyword.empty()) {
    return error(
        fmt::format("'mb::{}' stands before '{}', where it marks nothing", occurrence.name,
                    occurrence.before_keyword),
        fmt::format("put it just before the name, as in: {}{} [[mb::{}]] Name", occurrence.before_keyword,
                    occurrence.before_keyword == "enum" ? " class" : "", occurrence.name));
  }
  if (occurrence.after_type) {
    return error(fmt::format("'mb::{}' stands after the type, where it marks nothing", occurrence.name),
                 "put it at the start of the declaration");
  }
  // After a parse error Clang may have skipped the attribute, and its own error says more.
  if (!parsed) return std::nullopt;
  return error(fmt::format("'mb::{}' cannot stand here: mb reads nothing inside a function or an expression",
                           occurrence.name),
               fmt::format("put it on {} outside any function; a local class cannot be a record",
                           places_of(occurrence.name)));
}

MarkedDeclaration read_marked(Unit& unit, Decl& decl, bool is_repeat) {
  MarkedDeclaration result{.is_record = is_record_for_any_engine(decl)};
  // Clang is built without exceptions, so none may leave this function.
  try {
    report_late_attributes(unit, decl);
    if (!decl.isInvalidDecl() && !is_repeat) result.entries = read_for_each_engine(unit, decl);
  } catch (const Error& error) {
    for (const Diagnostic& diagnostic : error.diagnostics()) unit.diagnostics.add(diagnostic);
  }
  unit.engine.clear();
  unit.named_engines.clear();
  result.diagnostics = std::exchange(unit.diagnostics, {}).all();
  result.consulted.assign(unit.consulted.begin(), unit.consulted.end());
  unit.consulted.clear();
  result.lacks_definition = std::exchange(unit.lacks_definition, false);
  return result;
}

}  // namespace mb::scan
