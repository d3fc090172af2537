#pragma once

// Entries as the linker holds them: each with what its relationships were found to mean.
//
// Every step goes on after an error, so that one run shows them all. What is broken is marked, and later
// steps pass over it rather than report its consequences.

#include <deque>
#include <map>
#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

#include "engine/dialect.hpp"
#include "model/config.hpp"
#include "model/entry.hpp"
#include "model/naming.hpp"
#include "support/diagnostics.hpp"

namespace mb::link {

struct Record;

enum class Role {
  broken,
  /// The record's own columns hold the foreign key.
  owner,
  /// The other side's columns hold the foreign key, as for a list of children, or the far end of a
  /// one-to-one.
  mirror,
  /// A junction table holds the links.
  junction,
};

/// What one relationship means.
struct ResolvedRelationship {
  Role role = Role::broken;
  Record* target = nullptr;
  /// This is the position of the target's relationship that mirrors this one, or -1.
  int partner = -1;
};

/// One column of a primary key, as a reference copies it.
struct KeyPart {
  std::string name;
  Domain domain;
  BoxedOptional<EntryEnum> enumeration;
  /// This is the C++ type that a `Ref` holds for this part. It is empty when that is unknown.
  std::string cpp_type;
};

struct Record {
  Entry entry;
  /// This has one item for each of the entry's relationships.
  std::vector<ResolvedRelationship> resolved;
  /// The list is empty when the record has no key, or a broken one.
  std::vector<KeyPart> key;
  /// This keeps the entry's `declaration`, which a resolved entry no longer has.
  std::string declaration;

  QualifiedName table() const { return {entry.schema, entry.table}; }
  bool is_view() const { return entry.view || entry.view_sql; }
  /// Whether mb makes the record's table.
  bool is_stored() const { return !is_view() && !entry.external; }
  /// Returns the table's name as reference columns spell it.
  const std::string& stem() const { return entry.singular.empty() ? entry.table : entry.singular; }
  /// Returns the qualified C++ name, as in `shop::Order`.
  std::string name() const;
  /// Returns `where` if it is known, else the nearest place that is.
  Location at(const Location& where = {}) const;
  /// Names a field or a relationship for a message, as in `'Order::buyer'`.
  std::string describe(const EntryColumn& column) const;
  std::string describe(const Relationship& relationship) const;

  const EntryColumn* find_column(std::string_view name) const;
  EntryColumn* find_column(std::string_view name);
  /// Returns the columns of the field with this name, flattened or not, else the column with this name, else
  /// none.
  Names columns_named(const std::string& name) const;
  Names key_names() const;
};

/// A further entry for a table that already has one. It is resolved in the same way, and must come out equal.
struct Duplicate {
  Record record;
  const Record* first = nullptr;
};

struct Records {
  /// There is one record for each table, in order of name.
  std::deque<Record> all;
  std::deque<Duplicate> duplicates;
  std::map<QualifiedName, Record*> by_table;
  /// This maps each C++ type to its records. Null stands for one that lost its table's name to another
  /// record.
  std::unordered_map<std::string, std::vector<Record*>> by_type;
};

/// Returns a name such as `shop::Order`.
std::string qualified_cpp_name(const Entry& entry);
bool is_list(const Relationship& relationship);
Action default_action(RelationshipType type);
/// Whether the relationship's `on_delete` was written, and so wins over a default.
bool overrides_action(const Relationship& relationship);
/// Returns the names of the columns that hold a key: `<stem>_id`, or `<stem>_<key column>` for each part of
/// several.
Names reference_columns(const std::string& stem, const Names& key);
/// Returns the help for a name that was not found: the nearest candidate, else a few of them.
std::string suggest(std::string_view typed, const Names& candidates, std::string_view what);

/// Runs every step of resolving for one engine. Errors are reported, and not yet thrown.
Records resolve_records(const Dialect& dialect, std::vector<Entry> entries, const Config& config,
                        Diagnostics& diagnostics);

}  // namespace mb::link
