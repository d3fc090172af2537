// One table as a struct. An attribute is written only where mb's own rules would give something else.

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "inspect/pull/cpp_text.hpp"
#include "inspect/pull/cpp_types.hpp"
#include "inspect/pull/declarations.hpp"
#include "link/constants.hpp"
#include "model/constraints.hpp"
#include "model/key_options.hpp"
#include "model/literal.hpp"
#include "model/lookup.hpp"
#include "model/naming.hpp"
#include "sql/foreign_key.hpp"
#include "sql/quote.hpp"
#include "sql/type_family.hpp"
#include "sql/types.hpp"
#include "support/ranges.hpp"
#include "support/text.hpp"

namespace mb::pull {
namespace {

/// The text that `sql` is the literal of.
std::optional<std::string> text_in(const std::string& sql) {
  if (sql.size() < 2) return std::nullopt;
  std::string text = replace_all(sql.substr(1, sql.size() - 2), "''", "'");
  return text_literal(text) == sql ? std::optional(std::move(text)) : std::nullopt;
}

/// Whether `[types]` may have an entry for one of the C++ types that a pulled header uses.
bool remaps_our_types(const Config& config) {
  return std::ranges::any_of(config.mapped_names(), [](const std::string& name) {
    return name.starts_with("std::") || name.starts_with("mb::") || name.starts_with("db::") ||
           name.find("::") == std::string::npos;
  });
}

class RecordWriter {
 public:
  RecordWriter(const Adoption& adoption, const Declarations& declarations, const QualifiedName& name,
               const Config& config)
      : adoption_(adoption),
        spec_(adoption.spec),
        declarations_(declarations),
        config_(config),
        name_(name),
        table_(*find_table(spec_, name)),
        record_(declarations.records.at(name)) {}

  std::string write() {
    describe_table();
    describe_key();
    describe_indexes(table_.uniques, "unique", unique_name);
    describe_indexes(table_.indexes, "index", index_name);
    for (const auto& [name, index] : table_.sql_indexes) {
      attributes_.add(index.unique ? "unique_sql" : "index_sql", {name, index.definition},
                      engine_for(index.definition));
    }
    describe_checks();
    for (const auto& [name, key] : table_.foreign_keys) {
      if (reference_of(key.columns[0]) != &key)
        attributes_.add("foreign_key_sql", {name, foreign_key_text(key)});
    }
    if (table_.kind == TableKind::view) attributes_.add("view_sql", {table_.query});
    std::string fields;
    for (const Column& column : table_.columns) fields += write_field(column);
    constexpr std::string_view keyword = "struct ";
    return fmt::format("{}{}{}{} {{\n{}}};\n", comment_lines("///", table_.comment), keyword,
                       attributes_.wrapped(keyword.size()), record_.name, fields);
  }

 private:
  /// The engine that alone reads this SQL; or empty.
  std::string engine_for(const std::string& sql) const {
    return adoption_.own.sql.contains(sql) ? adoption_.engine() : "";
  }

  const ForeignKey* reference_of(const std::string& column) const {
    const auto found = record_.references.find(column);
    return found == record_.references.end() ? nullptr : found->second;
  }

  Names fields_of(Names columns, const std::string& first = {}) const {
    for (std::string& column : columns) column = record_.fields.at(column);
    if (!first.empty()) columns.insert(columns.begin(), first);
    return columns;
  }

  bool has_index_for(const ForeignKey& key) const {
    const auto serves = [&](const Index& index) {
      return index.columns.size() >= key.columns.size() &&
             std::is_permutation(key.columns.begin(), key.columns.end(), index.columns.begin());
    };
    const auto any_serves = [&](const std::map<std::string, Index>& indexes) {
      return std::ranges::any_of(indexes, [&](const auto& entry) { return serves(entry.second); });
    };
    return serves(table_.primary_key) || any_serves(table_.uniques) || any_serves(table_.indexes);
  }

  bool needs_verbatim() const {
    const auto keeps_case = [](const auto& part) { return must_be_verbatim(part.name); };
    if (keeps_case(name_) || must_be_verbatim(name_.schema) ||
        std::ranges::any_of(table_.columns, keeps_case) ||
        std::ranges::any_of(constraints_of(table_), keeps_case)) {
      return true;
    }
    if (table_.kind != TableKind::table) return false;
    const bool has_enum = std::ranges::any_of(table_.columns, is_enum, &Column::domain);
    const bool lacks_index = std::ranges::any_of(
        table_.foreign_keys, [&](const auto& entry) { return !has_index_for(entry.second); });
    return (config_.audit && table_.audit == Audit::none) ||
           (config_.row_level_security && !table_.row_level_security) ||
           (config_.enum_style == EnumStyle::lookup && has_enum) ||
           (config_.index_foreign_keys && lacks_index);
  }

  void describe_table() {
    const bool verbatim = needs_verbatim();
    attributes_.add("db");
    if (table_.kind == TableKind::external) attributes_.add("external");
    if (verbatim) attributes_.add("verbatim");
    if (name_.schema != default_schema_in(config_)) attributes_.add("schema", {name_.schema});
    if (config_.plural_tables || sql_name(record_.name) != name_.name) attributes_.add("name", {name_.name});
    if (table_.audit != Audit::none) attributes_.add("audit");
    if (table_.row_level_security && (verbatim || !config_.row_level_security))
      attributes_.add("row_level_security");
  }

  void describe_key() {
    const Index& key = table_.primary_key;
    if (table_.kind == TableKind::view) return;
    if (key.columns.empty()) return attributes_.add("no_key");
    if (key.columns.size() > 1) {
      attributes_.add("primary_key", fields_of(key.columns));
    } else if (record_.fields.at(key.columns[0]) != "id") {
      field_attributes_[key.columns[0]].add("primary_key");
    }
    if (table_.kind == TableKind::table && key.name != primary_key_name(name_.name)) {
      attributes_.add("primary_key_name", {key.name});
    }
  }

  void describe_indexes(const std::map<std::string, Index>& indexes, const std::string& attribute,
                        std::string (*usual_name)(std::string_view, const Names&)) {
    for (const auto& [name, index] : indexes) {
      const bool repeats_a_column =
          std::set(index.columns.begin(), index.columns.end()).size() < index.columns.size();
      if (repeats_a_column) {
        attributes_.add("index_sql", {name, "(" + quote_list(index.columns) + ")"});
      } else if (name != usual_name(name_.name, index.columns)) {
        attributes_.add("named_" + attribute, fields_of(index.columns, name));
      } else if (index.columns.size() > 1) {
        attributes_.add(attribute, fields_of(index.columns));
      } else {
        field_attributes_[index.columns[0]].add(attribute);
      }
    }
  }

  void describe_checks() {
    for (const auto& [name, check] : table_.checks) {
      const auto column = std::ranges::find(
          table_.columns, name, [&](const Column& each) { return column_check_name(name_.name, each.name); });
      if (column == table_.columns.end()) {
        attributes_.add("named_check", {name, check.expression}, engine_for(check.expression));
      } else {
        field_attributes_[column->name].add("check", {check.expression}, engine_for(check.expression));
      }
    }
  }

  CppType value_type(const Domain& domain) const {
    if (is_enum(domain)) {
      const std::string& name = declarations_.enums.at(enum_of(domain)).name;
      return {.spelling = domain.array ? fmt::format("std::vector<{}>", name) : name, .array = domain.array};
    }
    if (const OwnType* own = adoption_.own.type_of(domain)) return cpp_type_of(own->nearest);
    CppType type = cpp_type_of(domain);
    if (type.sql.empty() && !type.embedded && remaps_our_types(config_))
      type.sql = parts_of(domain).element().sql;
    return type;
  }

  /// What mb names the field's column after.
  std::string words_of(const Column& column) const {
    return snake_case(without_prefix(record_.fields.at(column.name), config_.field_prefixes));
  }

  std::string describe_value(const Column& column, AttributeList& attributes) const {
    const CppType type = value_type(column.domain);
    if (fit_name(words_of(column)) != column.name) attributes.add("name", {column.name});
    if (type.embedded) attributes.add("embed");
    if (type.array) attributes.add("array");
    if (!type.sql.empty()) attributes.add("type", {type.sql});
    if (const OwnType* own = adoption_.own.type_of(column.domain))
      attributes.add("type", {own->declared}, adoption_.engine());
    return type.spelling;
  }

  std::string describe_reference(const Column& column, const ForeignKey& key,
                                 AttributeList& attributes) const {
    const std::string& target = declarations_.records.at(key.target).name;
    std::string type;
    if (record_.plain_references.contains(column.name)) {
      attributes.add("references", {target});
      type = describe_value(column, attributes);
    } else {
      if (reference_column_name(words_of(column)) != column.name) attributes.add("name", {column.name});
      const std::string held = value_type(column.domain).spelling;
      type = fmt::format("mb::Ref<{}{}>", target, held == "mb::Uuid" ? "" : ", " + held);
    }
    if (key.on_delete != Action::restrict)
      attributes.add("on_delete", {std::string(action_name(key.on_delete))});
    for (const auto& [attribute, arguments] : key_option_attributes(key))
      attributes.add(attribute, arguments);
    if (key.name != foreign_key_name(name_.name, key.columns, key.target.name))
      attributes.add("foreign_key_name", {key.name});
    return type;
  }

  /// The default as a C++ constant that a scan turns back into the same SQL; or empty.
  std::string initializer_for(const Column& column) const {
    const std::string& sql = *column.server_default;
    const std::optional<std::string> text = text_in(sql);
    if (column.domain.array) return {};
    if (is_enum(column.domain)) {
      const std::vector<std::string>& labels = find_enum(spec_, enum_of(column.domain))->values;
      if (!text || !holds(labels, *text)) return {};
      const EnumDeclaration& type = declarations_.enums.at(enum_of(column.domain));
      return type.name + "::" +
             type.enumerators[static_cast<std::size_t>(std::ranges::find(labels, *text) - labels.begin())];
    }
    const Domain domain = adoption_.own.common_type(column.domain);
    if (!link::is_constant(sql) || !link::why_it_cannot_hold({.domain = domain}, sql).empty()) return {};
    const std::string& type = domain.name;
    if (text)
      return type == "text" || (type.starts_with("character") && !type.ends_with("[]"))
                 ? string_literal(*text)
                 : "";
    // The least bigint is no literal of C++.
    constexpr std::size_t max_digits = 18;
    const bool is_whole =
        sql.find_first_not_of("-0123456789") == std::string::npos && sql.size() <= max_digits;
    return type == "boolean" || (is_integer(domain) && is_whole) ? sql : "";
  }

  /// Gives the initialiser, if it has one.
  std::string describe_default(const Column& column, AttributeList& attributes) const {
    const bool is_key = holds(table_.primary_key.columns, column.name);
    const bool is_reference =
        reference_of(column.name) != nullptr && !record_.plain_references.contains(column.name);
    if (column.generation != Generation::none) {
      const Names kinds = {"", "identity", "identity_always", "serial"};
      const bool is_usual = is_key && column.generation == Generation::identity;
      attributes.add("generated",
                     is_usual ? Names() : Names{kinds.at(static_cast<std::size_t>(column.generation))});
    }
    if (!column.server_default) return {};
    if (is_key && !is_reference && column.domain == primitive_domain("uuid") &&
        *column.server_default == "gen_random_uuid()") {
      attributes.add("generated");
      return {};
    }
    const std::string initializer = is_key || is_reference ? "" : initializer_for(column);
    if (initializer.empty()) {
      const bool has_own_type = adoption_.own.type_of(column.domain) != nullptr;
      attributes.add("default_sql", {*column.server_default},
                     has_own_type ? adoption_.engine() : engine_for(*column.server_default));
      return {};
    }
    if (!column.nullable && config_.initializer_implies_nullable) attributes.add("not_null");
    return " = " + initializer;
  }

  std::string write_field(const Column& column) {
    AttributeList& attributes = field_attributes_[column.name];
    const ForeignKey* key = reference_of(column.name);
    std::string type =
        key != nullptr ? describe_reference(column, *key, attributes) : describe_value(column, attributes);
    if (column.nullable) type = fmt::format("std::optional<{}>", type);
    const std::string initializer = describe_default(column, attributes);
    const std::string declaration =
        fmt::format("{} {}{};\n", type, record_.fields.at(column.name), initializer);
    std::string prefix = attributes.on_one_line();
    constexpr std::size_t width = 110;
    if (!prefix.empty() && prefix.size() + declaration.size() > width)
      prefix.replace(prefix.size() - 1, 1, "\n  ");
    return fmt::format("{}  {}{}", comment_lines("  ///", column.comment), prefix, declaration);
  }

  const Adoption& adoption_;
  const SchemaSpec& spec_;
  const Declarations& declarations_;
  const Config& config_;
  const QualifiedName& name_;
  const Table& table_;
  const RecordDeclaration& record_;
  AttributeList attributes_;
  /// The attributes of the field for each column.
  std::map<std::string, AttributeList> field_attributes_;
};

}  // namespace

std::string write_record(const Adoption& adoption, const Declarations& declarations,
                         const QualifiedName& name, const Config& config) {
  return RecordWriter(adoption, declarations, name, config).write();
}

}  // namespace mb::pull
