#include "engines/postgres/driver/catalog.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>
#include <tuple>
#include <unordered_map>

#include "engines/postgres/dialect/script_splitter.hpp"
#include "engines/postgres/driver/catalog_queries.hpp"
#include "model/lookup.hpp"
#include "sql/quote.hpp"
#include "sql/types.hpp"
#include "support/json.hpp"
#include "support/text.hpp"

namespace mb::postgres {
namespace {

using Oid = std::int64_t;
using enum CatalogNote::Kind;

Action action_of(const std::string& code) {
  static const std::map<std::string, Action> actions = {{"a", Action::no_action},
                                                        {"r", Action::restrict},
                                                        {"c", Action::cascade},
                                                        {"n", Action::set_null},
                                                        {"d", Action::set_default}};
  return actions.at(code);
}

Json list_in(const Rows& rows, int row, int column) {
  return rows.is_null(row, column) ? Json::array() : Json::parse(rows.text(row, column));
}

bool is_number_type(const std::string& type) {
  static const std::set<std::string> types = {"smallint", "integer", "bigint",
                                              "numeric",  "real",    "double precision"};
  return types.contains(type);
}

/// `'draft'::stage` gives `'draft'`, and `'-1'::integer` gives `-1`. `type` is the column's, with no
/// modifier.
std::optional<std::string> plain_default(const std::string& text, const std::string& type) {
  const std::size_t cast = text.rfind("::");
  if (cast == std::string::npos) return text;
  const std::string value = text.substr(0, cast);
  const std::string cast_type = text.substr(cast + 2);
  if (value == "NULL" && cast_type == type) return std::nullopt;
  if (value.size() < 2 || !value.starts_with('\'') || !value.ends_with('\'')) return text;
  std::string content = value.substr(1, value.size() - 2);
  if (replace_all(content, "''", "").find('\'') != std::string::npos) return text;
  const bool digits = !content.empty() && content.find_first_not_of("0123456789.-") == std::string::npos;
  const bool exact = cast_type == "integer" || cast_type == "bigint" || cast_type == "numeric";
  if (digits && is_number_type(type) && (exact || cast_type == type)) return content;
  return cast_type == type ? value : text;
}

/// Whether a list of storage options turns this one on.
bool is_on(const std::vector<std::string>& options, const std::string& name) {
  return std::ranges::any_of(options, [&](const std::string& option) {
    if (!option.starts_with(name + "=")) return false;
    const std::string value = lower_case(option.substr(name.size() + 1));
    return value == "on" || value == "1" || value.starts_with('t') || value.starts_with('y');
  });
}

RawStatement first_statement(const std::string& sql) {
  return ScriptSplitter(sql, {}).next().value_or(RawStatement());
}

bool has_lookup_shape(const Table& table) {
  const auto is_text = [&](const char* name) {
    const Column* column = find_column(table, name);
    return column != nullptr && *column == Column{name, primitive_domain("text")};
  };
  return table.kind == TableKind::table && table.columns.size() == 2 && is_text("key") && is_text("value") &&
         table.primary_key.columns == std::vector<std::string>{"key"};
}

class Reader {
 public:
  Reader(const ReadOnlyTransaction& transaction, const CatalogScope& scope, OperatorClasses& operator_classes)
      : transaction_(transaction), scope_(scope), operator_classes_(operator_classes) {}

  Catalog read() && {
    const std::string oids = read_relations(transaction_.connection().query(relations_sql(scope_)));
    details_ = transaction_.connection().query_all(details_sql(scope_, oids));
    for_each(Detail::labels, &Reader::read_enum);
    for_each(Detail::columns, &Reader::read_column);
    for_each(Detail::defaults, &Reader::read_default);
    for_each(Detail::serials, &Reader::read_serial);
    for_each(Detail::constraints, &Reader::read_constraint);
    for_each(Detail::indexes, &Reader::read_index);
    for_each(Detail::comments, &Reader::read_comment);
    for_each(Detail::views, &Reader::read_view);
    for_each(Detail::triggers, &Reader::read_trigger);
    for_each(Detail::others, &Reader::read_other);
    for_each(Detail::settings, &Reader::read_setting);
    read_lookups();
    std::ranges::sort(catalog_.notes, {},
                      [](const CatalogNote& note) { return std::tie(note.owner, note.name, note.what); });
    return std::move(catalog_);
  }

 private:
  struct Attribute {
    std::size_t place = 0;
    std::string base_type;
    bool computed = false;
  };

  struct Relation {
    QualifiedName name;
    Table* table = nullptr;
    std::map<std::int64_t, Attribute> attributes;

    bool is_external() const { return table->kind == TableKind::external; }
    Column& column(std::int64_t number) const { return table->columns.at(attributes.at(number).place); }
    std::vector<std::string> column_names(const std::string& numbers) const {
      std::vector<std::string> names;
      for (const std::string& number : split(numbers, ' ')) names.push_back(column(std::stoi(number)).name);
      return names;
    }
  };

  struct EnumType {
    QualifiedName name;
    std::vector<std::string> labels;
  };

  void for_each(Detail detail, void (Reader::*read_row)(const Rows&, int)) {
    Rows rows = std::move(details_.at(static_cast<std::size_t>(detail)));
    for (int row = 0; row < rows.size(); ++row) (this->*read_row)(rows, row);
  }

  Relation& relation_of(const Rows& rows, int row) { return relations_.at(rows.number(row, 0)); }

  void note(CatalogNote::Kind kind, const Relation& relation, std::string name, std::string what) {
    if (relation.table != nullptr && relation.is_external()) return;
    catalog_.notes.push_back({kind, relation.name, std::move(name), std::move(what)});
  }

  std::string read_relations(const Rows& rows) {
    std::vector<std::string> oids;
    for (int row = 0; row < rows.size(); ++row) {
      Relation relation{{rows.text(row, 1), rows.text(row, 2)}};
      const std::string kind = rows.text(row, 3);
      const bool partition = rows.flag(row, 4);
      if (relation.name == QualifiedName{"mb", "history"}) continue;
      if (kind == "m" || kind == "f") {
        note(left_out, relation, {}, kind == "m" ? "is a materialized view" : "is a foreign table");
        continue;
      }
      relation.table = &catalog_.spec.schemas[relation.name.schema].tables[relation.name.name];
      relation.table->name = relation.name.name;
      relation.table->kind = !rows.flag(row, 10) ? TableKind::external
                             : kind == "v"       ? TableKind::view
                                                 : TableKind::table;
      relation.table->row_level_security = rows.flag(row, 6) && !relation.is_external();
      if (kind == "p") note(simplified, relation, {}, "is partitioned");
      if (rows.flag(row, 9) && !relation.is_external()) {
        catalog_.notes.push_back({simplified,
                                  relation.name,
                                  {},
                                  partition ? "is a partition" : "inherits from another table",
                                  partition});
      }
      if (rows.text(row, 5) == "u") note(simplified, relation, {}, "is unlogged");
      if (rows.flag(row, 7)) note(left_out, relation, {}, "forces row-level security on its owner");
      read_options(relation, split(rows.text(row, 8), ','));
      oids.push_back(rows.text(row, 0));
      relations_.emplace(rows.number(row, 0), std::move(relation));
    }
    return join(oids, ",");
  }

  void read_options(const Relation& relation, const std::vector<std::string>& options) {
    if (relation.table->kind == TableKind::view && !is_on(options, "security_invoker")) {
      note(flawed, relation, {}, "lacks security_invoker, so it bypasses row-level security");
    }
    for (const std::string& option : options) {
      if (!option.starts_with("security_invoker=")) note(left_out, relation, {}, "has the option " + option);
    }
  }

  void keep(const EnumType& type) {
    catalog_.spec.schemas[type.name.schema].enums.try_emplace(type.name.name,
                                                              Enum{type.name.name, type.labels});
  }

  void read_enum(const Rows& rows, int row) {
    const EnumType& type = enums_[rows.number(row, 0)] = {
        {rows.text(row, 1), rows.text(row, 2)}, list_in(rows, row, 4).get<std::vector<std::string>>()};
    if (rows.flag(row, 3)) keep(type);
    enum_arrays_[rows.number(row, 5)] = rows.number(row, 0);
  }

  Domain domain_of(Oid type, const std::string& spelling) {
    const bool array = enum_arrays_.contains(type);
    if (const auto found = enums_.find(array ? enum_arrays_.at(type) : type); found != enums_.end()) {
      keep(found->second);
      return enum_domain(found->second.name, array);
    }
    const auto [known, added] = domains_.try_emplace(spelling, Domain{DomainKind::sql, spelling});
    try {
      if (added) known->second = parse_type(spelling, {});
    } catch (const Error&) {  // NOLINT(bugprone-empty-catch): the server's own spelling stands
    }
    return known->second;
  }

  void read_column(const Rows& rows, int row) {
    Relation& relation = relation_of(rows, row);
    const std::string identity = relation.is_external() ? "" : rows.text(row, 7);
    relation.attributes[rows.number(row, 1)] = {relation.table->columns.size(), rows.text(row, 4),
                                                !rows.text(row, 8).empty()};
    relation.table->columns.push_back({.name = rows.text(row, 2),
                                       .domain = domain_of(rows.number(row, 5), rows.text(row, 3)),
                                       .nullable = !rows.flag(row, 6),
                                       .generation = identity == "a"   ? Generation::identity_always
                                                     : identity == "d" ? Generation::identity
                                                                       : Generation::none});
    if (!rows.is_null(row, 9) && relation.table->kind != TableKind::view) {
      note(simplified, relation, rows.text(row, 2), "has the collation " + quote(rows.text(row, 9)));
    }
  }

  void read_default(const Rows& rows, int row) {
    const Relation& relation = relation_of(rows, row);
    if (relation.is_external() || rows.is_null(row, 2)) return;
    const Attribute& attribute = relation.attributes.at(rows.number(row, 1));
    Column& column = relation.column(rows.number(row, 1));
    if (attribute.computed) {
      note(simplified, relation, column.name, "is generated from " + rows.text(row, 2));
    } else {
      column.server_default = plain_default(rows.text(row, 2), attribute.base_type);
    }
  }

  void read_serial(const Rows& rows, int row) {
    const Relation& relation = relation_of(rows, row);
    if (relation.is_external() || !relation.attributes.contains(rows.number(row, 1))) return;
    Column& column = relation.column(rows.number(row, 1));
    if (column.server_default != rows.text(row, 2))
      return note(left_out, relation, column.name, "owns the sequence " + rows.text(row, 3));
    column.server_default.reset();
    column.generation = Generation::serial;
  }

  void read_constraint(const Rows& rows, int row) {
    const Relation& relation = relation_of(rows, row);
    Table& table = *relation.table;
    const std::string name = rows.text(row, 1);
    const std::string kind = rows.text(row, 2);
    const std::string definition = rows.text(row, 12);
    if (kind == "p" || kind == "u" || kind == "x") constraint_indexes_.insert(rows.number(row, 13));
    if (relation.is_external() && kind != "p") return;
    if (kind == "p" || kind == "u") {
      (kind == "p" ? table.primary_key : table.uniques[name]) = {name,
                                                                 relation.column_names(rows.text(row, 3))};
      note_extras(relation, name, definition,
                  {"DEFERRABLE", "INCLUDE", "NULLS NOT DISTINCT", "WITHOUT OVERLAPS"});
    } else if (kind == "f") {
      read_foreign_key(relation, rows, row);
      note_extras(relation, name, definition, {"MATCH FULL", "SET NULL (", "SET DEFAULT (", "PERIOD"});
    } else if (kind == "c") {
      table.checks[name] = {name, rows.text(row, 11)};
      if (definition.ends_with(" NO INHERIT")) note(simplified, relation, name, "is NO INHERIT");
    } else if (kind == "n") {
      return note(flawed, relation, relation.column_names(rows.text(row, 3)).at(0),
                  "has a NOT NULL that is not validated");
    } else if (kind == "x") {
      note(left_out, relation, name, "is the constraint " + definition);
    }
    if (!rows.flag(row, 10)) {
      note(flawed, relation, name,
           definition.ends_with("NOT ENFORCED") ? "is not enforced" : "is not validated");
    }
  }

  void note_extras(const Relation& relation, const std::string& name, const std::string& definition,
                   std::initializer_list<std::string_view> extras) {
    const auto has = [&](std::string_view extra) {
      return definition.find(extra) != std::string::npos &&
             first_statement(definition).has(lower_case(extra));
    };
    // The server writes key words in capitals, and quotes any name that has one.
    if (std::ranges::any_of(extras, has)) note(simplified, relation, name, "is " + definition);
  }

  void read_foreign_key(const Relation& relation, const Rows& rows, int row) {
    const std::string name = rows.text(row, 1);
    const auto target = relations_.find(rows.number(row, 4));
    if (target == relations_.end())
      return note(left_out, relation, name, "is the constraint " + rows.text(row, 12));
    relation.table->foreign_keys[name] = {name,
                                          relation.column_names(rows.text(row, 3)),
                                          target->second.name,
                                          target->second.column_names(rows.text(row, 5)),
                                          action_of(rows.text(row, 6)),
                                          action_of(rows.text(row, 7)),
                                          rows.flag(row, 9)   ? Deferral::deferred
                                          : rows.flag(row, 8) ? Deferral::deferrable
                                                              : Deferral::none};
    if (rows.flag(row, 14)) note(flawed, relation, name, "is not enforced, as its triggers are disabled");
  }

  void read_index(const Rows& rows, int row) {
    const Relation& relation = relation_of(rows, row);
    if (relation.is_external() || rows.is_null(row, 5)) return;
    const std::string name = rows.text(row, 2);
    if (!rows.flag(row, 4)) note(flawed, relation, name, "is invalid: its build failed, or still runs");
    if (constraint_indexes_.contains(rows.number(row, 1))) return;
    const std::string definition = after_table_name(rows.text(row, 5));
    const bool unique = rows.flag(row, 3);
    if (!unique && definition == fmt::format("USING btree ({})", rows.text(row, 7))) {
      relation.table->indexes[name] = {name, relation.column_names(rows.text(row, 6))};
    } else {
      relation.table->sql_indexes[name] = {name, unique, definition};
      operator_classes_[{relation.name.schema, name}] = list_in(rows, row, 8).get<std::vector<std::string>>();
    }
  }

  /// From `USING` on, in the text of a CREATE INDEX.
  static std::string after_table_name(const std::string& statement) {
    const std::size_t first = statement.find(" USING ");
    if (first == statement.rfind(" USING ")) return statement.substr(first + 1);
    const RawStatement raw = first_statement(statement);
    return raw.sql.substr(raw.tokens.at(raw.find("using")).start);
  }

  void read_comment(const Rows& rows, int row) {
    const Relation& relation = relation_of(rows, row);
    const std::int64_t number = rows.number(row, 1);
    if (relation.is_external() || (number != 0 && !relation.attributes.contains(number))) return;
    (number == 0 ? relation.table->comment : relation.column(number).comment) = rows.text(row, 2);
  }

  void read_view(const Rows& rows, int row) {
    Table& view = *relation_of(rows, row).table;
    view.query = trim(rows.text(row, 1));
    if (view.query.ends_with(';')) view.query.pop_back();
    std::set<QualifiedName> reads;
    for (const Json& name : list_in(rows, row, 2)) reads.insert({name.at(0), name.at(1)});
    view.reads.assign(reads.begin(), reads.end());
  }

  void read_trigger(const Rows& rows, int row) {
    const Relation& relation = relation_of(rows, row);
    const std::string name = rows.text(row, 1);
    if (name != "mb_audit" || rows.text(row, 2) != name)
      return note(left_out, relation, name, "is a trigger");
    if (relation.is_external()) return;
    relation.table->audit = rows.number(row, 3) > 0 ? Audit::writes_and_deletes : Audit::writes;
    if (!rows.flag(row, 4)) note(flawed, relation, name, "is disabled");
    if (!rows.flag(row, 5)) note(flawed, relation, name, "does not run before every insert and update");
    // Its exact text depends on the version of mb that wrote it.
    if (!rows.flag(row, 6))
      note(flawed, relation, name, "has a function that no longer sets the audit columns");
  }

  void read_other(const Rows& rows, int row) {
    catalog_.notes.push_back(
        {left_out, {rows.text(row, 0), rows.text(row, 1)}, rows.text(row, 2), rows.text(row, 3)});
  }

  void read_setting(const Rows& rows, int row) {
    note(setting, relation_of(rows, row), rows.text(row, 1), rows.text(row, 2));
  }

  std::set<QualifiedName> lookup_tables() const {
    std::set<QualifiedName> names(scope_.lookups.begin(), scope_.lookups.end());
    for (const auto& [oid, relation] : relations_) {
      for (const auto& [name, key] : relation.table->foreign_keys) {
        if (!scope_.only && has_lookup_shape(*find_table(catalog_.spec, key.target)))
          names.insert(key.target);
      }
    }
    std::erase_if(names, [&](const QualifiedName& name) {
      const Table* table = find_table(catalog_.spec, name);
      return table == nullptr || table->kind != TableKind::table;
    });
    return names;
  }

  void read_lookups() {
    const std::set<QualifiedName> names = lookup_tables();
    if (names.empty()) return;
    // Rows that a policy hides would look like rows that are gone.
    std::vector<std::string> queries = {"SELECT set_config('row_security', 'off', true)"};
    for (const QualifiedName& name : names) {
      queries.push_back(
          fmt::format("SELECT coalesce(json_agg(ARRAY[key::text, coalesce(value::text, '')] "
                      "ORDER BY key::text COLLATE \"C\"), '[]') FROM {} WHERE key IS NOT NULL",
                      quote(name)));
    }
    queries.emplace_back("SELECT set_config('row_security', 'on', true)");
    const std::vector<QueryResult> answers = query_batch(transaction_, queries);
    auto answer = answers.begin();
    for (const QualifiedName& name : names) {
      if ((++answer)->failed()) {
        catalog_.notes.push_back({unread, name, {}, "has rows that could not be read: " + answer->text});
        continue;
      }
      Table& table = *find_table(catalog_.spec, name);
      table.kind = TableKind::lookup;
      for (const Json& pair : Json::parse(answer->text)) table.rows.push_back({pair.at(0), pair.at(1)});
    }
  }

  const ReadOnlyTransaction& transaction_;
  const CatalogScope& scope_;
  OperatorClasses& operator_classes_;
  Catalog catalog_;
  std::vector<Rows> details_;
  std::unordered_map<Oid, Relation> relations_;
  std::unordered_map<Oid, EnumType> enums_;
  /// The element type of each array of an enum.
  std::unordered_map<Oid, Oid> enum_arrays_;
  std::map<std::string, Domain> domains_;
  std::set<Oid> constraint_indexes_;
};

}  // namespace

Catalog read_catalog(const ReadOnlyTransaction& transaction, const CatalogScope& scope,
                     OperatorClasses& operator_classes) {
  return Reader(transaction, scope, operator_classes).read();
}

}  // namespace mb::postgres
