#pragma once

// A live database as a SchemaSpec, in a fixed number of queries and with no right but that to connect.

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "engines/postgres/driver/read_only.hpp"
#include "mb/spec.hpp"

namespace mb::postgres {

struct CatalogScope {
  /// When empty, all but PostgreSQL's own, the history's, and those that Supabase manages.
  std::vector<std::string> schemas;
  /// When given, only the tables, views and enums of these names, and no look at what else there is.
  std::optional<std::vector<QualifiedName>> only;
  /// Tables to read as lookups. Without `only`, so is any table of just `key` and `value` that another refers
  /// to.
  std::vector<QualifiedName> lookups;
};

/// Something that a SchemaSpec does not say.
struct CatalogNote {
  enum class Kind {
    /// It is not in the spec: a trigger, a policy, a function, an exclusion constraint.
    left_out,
    /// A setting of an object, which takes nothing from what the spec says of it: a grant, a replica
    /// identity.
    setting,
    /// It is in the spec, less this: a collation, a generated column's expression, a deferrable key, being a
    /// partition.
    simplified,
    /// It is in the spec, and does not do its job: an invalid index, an unvalidated constraint, a disabled
    /// audit
    /// trigger, a view without security_invoker.
    flawed,
    /// The role may not read it: the rows of a lookup table.
    unread,
  };
  Kind kind = Kind::left_out;
  /// The table or view; or the object itself, when it belongs to none.
  QualifiedName owner;
  /// The column, constraint, index, trigger or policy; empty for the owner as a whole.
  std::string name;
  /// Follows the name in a sentence: `is a trigger`, `is not validated`.
  std::string what;
};

struct Catalog {
  /// SQL is as the server spells it, but a default that is a constant has no cast. A table outside the scope
  /// that one inside refers to is `external`.
  SchemaSpec spec;
  /// By owner, then name.
  std::vector<CatalogNote> notes;
  /// For each of the spec's SQL indexes, the operator class of each key, which its definition leaves out
  /// where it is the default.
  std::map<QualifiedName, std::vector<std::string>> operator_classes;
};

Catalog read_catalog(const ReadOnlyTransaction& transaction, const CatalogScope& scope = {});

}  // namespace mb::postgres
