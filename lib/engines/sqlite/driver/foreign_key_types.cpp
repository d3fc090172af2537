#include "engines/sqlite/driver/foreign_key_types.hpp"

#include <set>

#include "engines/sqlite/dialect/column_types.hpp"
#include "engines/sqlite/dialect/defaults.hpp"
#include "engines/sqlite/driver/column_reader.hpp"
#include "model/lookup.hpp"
#include "model/naming.hpp"

namespace mb::sqlite {
namespace {

/// Gives every column of one enum the other.
void merge_enums(SchemaSpec& spec, const QualifiedName& from, const QualifiedName& into) {
  for (auto& [name, table] : spec.schemas.at(from.schema).tables) {
    for (Column& column : table.columns) {
      if (is_enum(column.domain) && enum_of(column.domain) == from) column.domain.name = into.name;
    }
  }
}

/// The guard becomes a check, and the default stays as the database has it.
void loosen(Table& table, Column& column, const SchemaSpec& spec) {
  if (const std::string guard = value_guard(column, spec); !guard.empty()) {
    const std::string name = table_check_name(table.name, guard);
    table.checks[name] = {name, guard};
  }
  if (column.server_default) column.server_default = default_sql(column);
  column.domain = loose_type(declared_type(column.domain));
}

void reconcile(SchemaSpec& spec, Table& table, Column& here, Table& target, Column& there) {
  if (here.domain == there.domain || here.domain.kind == DomainKind::sql ||
      there.domain.kind == DomainKind::sql)
    return;
  if (is_enum(here.domain) && is_enum(there.domain) && here.domain.array == there.domain.array &&
      find_enum(spec, enum_of(here.domain))->values == find_enum(spec, enum_of(there.domain))->values) {
    merge_enums(spec, enum_of(here.domain), enum_of(there.domain));
  } else if (here.generation == Generation::none) {
    loosen(table, here, spec);
  } else {
    loosen(target, there, spec);
  }
}

}  // namespace

void reconcile_foreign_key_types(SchemaSpec& spec) {
  std::set<QualifiedName> used;
  for (auto& [schema, contents] : spec.schemas) {
    for (auto& [name, table] : contents.tables) {
      for (const auto& [key_name, key] : table.foreign_keys) {
        Table& target = *find_table(spec, key.target);
        for (std::size_t at = 0; at < key.columns.size(); ++at)
          reconcile(spec, table, *find_column(table, key.columns[at]), target,
                    *find_column(target, key.target_columns[at]));
      }
    }
    for (const auto& [name, table] : contents.tables) {
      for (const Column& column : table.columns) used.insert(enum_of(column.domain));
    }
    std::erase_if(contents.enums, [&used, &owner = schema](const auto& entry) {
      return !used.contains({owner, entry.first});
    });
  }
}

}  // namespace mb::sqlite
