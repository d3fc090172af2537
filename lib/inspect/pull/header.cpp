#include <fmt/format.h>

#include <set>

#include "inspect/pull/cpp_text.hpp"
#include "inspect/pull/cpp_types.hpp"
#include "inspect/pull/declarations.hpp"
#include "inspect/pull/pull.hpp"
#include "model/lookup.hpp"
#include "support/text.hpp"

namespace mb::pull {
namespace {

std::string write_preface(const Adoption& adoption) {
  const std::vector<Omission>& omissions = adoption.omissions;
  std::string text = "// Written by `mb db pull`, and yours to edit from here on.\n";
  // An engine with no schemas has none of these either.
  if (adoption.dialect->capabilities().schemas)
    text +=
        "// Owners, grants, storage settings and the settings of sequences are never part of mb's schema.\n";
  if (!omissions.empty())
    text +=
        "//\n// The database also has what follows. This header does not express it, and mb leaves it "
        "alone.\n";
  for (const Omission& omission : omissions) {
    text += comment_lines("//  ", replace_all(omission.object + " " + omission.what, "\n", " "));
  }
  return text;
}

std::string write_aliases(const Adoption& adoption) {
  std::set<std::string> used;
  for (const auto& [name, table] : all_tables(adoption.spec)) {
    for (const Column& column : table->columns) {
      if (!is_enum(column.domain)) used.insert(cpp_type_of(adoption.own.common_type(column.domain)).spelling);
    }
  }
  std::string text;
  for (const TypeAlias& alias : type_aliases()) {
    if (!used.contains(std::string(alias.name)) && !used.contains(fmt::format("std::vector<{}>", alias.name)))
      continue;
    text += fmt::format("using {} [[mb::type(\"{}\")]] = {};\n", alias.name, alias.sql, alias.definition);
  }
  return text;
}

std::string write_enum(const QualifiedName& name, const Enum& type, const EnumDeclaration& declaration,
                       const Config& config) {
  AttributeList attributes;
  if (!declaration.implied) {
    if (must_be_verbatim(name.name) || must_be_verbatim(name.schema)) attributes.add("verbatim");
    if (name.schema != default_schema_in(config)) attributes.add("schema", {name.schema});
    attributes.add("name", {name.name});
  }
  std::string enumerators;
  for (std::size_t at = 0; at < type.values.size(); ++at) {
    AttributeList own;
    if (declaration.enumerators[at] != type.values[at]) own.add("name", {type.values[at]});
    enumerators += fmt::format("  {},\n", trim(declaration.enumerators[at] + " " + own.on_one_line()));
  }
  return fmt::format("enum class {}{} {{\n{}}};\n", attributes.on_one_line(), declaration.name, enumerators);
}

/// Declares the records that are referred to before they are defined.
std::string write_forward_declarations(const Declarations& declarations) {
  std::set<std::string> names;
  for (const auto& [name, record] : declarations.records) {
    for (const auto& [column, key] : record.references) {
      if (key->target > name && !record.plain_references.contains(column))
        names.insert(declarations.records.at(key->target).name);
    }
  }
  std::string text;
  for (const std::string& name : names) text += fmt::format("struct {};\n", name);
  return text;
}

}  // namespace

std::string write_header(const Adoption& adoption, const Config& config) {
  const SchemaSpec& spec = adoption.spec;
  const Declarations declarations = declare(adoption, config);
  std::string includes;
  for (const char* header : {"chrono", "cstddef", "cstdint", "mb/mb.hpp", "optional", "string", "vector"}) {
    includes += fmt::format("#include <{}>\n", header);
  }
  std::vector<std::string> parts = {write_preface(adoption), "#pragma once\n", includes, "namespace db {\n",
                                    write_aliases(adoption)};
  for (const auto& [name, declaration] : declarations.enums) {
    parts.push_back(write_enum(name, *find_enum(spec, name), declaration, config));
  }
  parts.push_back(write_forward_declarations(declarations));
  for (const auto& [name, record] : declarations.records)
    parts.push_back(write_record(adoption, declarations, name, config));
  parts.emplace_back("}  // namespace db\n");
  std::erase(parts, "");
  return join(parts, "\n");
}

}  // namespace mb::pull
