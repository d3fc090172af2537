#pragma once

// A table's keys, indexes and constraints, seen as one kind of thing.

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "mb/diff.hpp"

namespace mb {

/// The constraints come in the order of their kinds, then of their names.
std::vector<Constraint> constraints_of(const Table& table);
std::optional<Constraint> find_constraint(const Table& table, ConstraintKind kind, const std::string& name);
void insert_constraint(Table& table, const Constraint& constraint);
void erase_constraint(Table& table, const Constraint& constraint);
Constraint as_constraint(const ForeignKey& key);
ForeignKey as_foreign_key(const Constraint& constraint);

/// Returns `primary key`, `unique index` and so on.
std::string_view kind_words(ConstraintKind kind);

/// Whether an index backs such a constraint, so that its name must be unique in the schema and not only in
/// its table.
inline bool has_index(ConstraintKind kind) {
  return kind != ConstraintKind::check && kind != ConstraintKind::foreign_key;
}
/// Whether this kind is only an index, and no constraint of the table.
inline bool is_plain_index(ConstraintKind kind) {
  return kind == ConstraintKind::index || kind == ConstraintKind::sql_index ||
         kind == ConstraintKind::unique_sql_index;
}

}  // namespace mb
