#pragma once

// The steps from resolved records to a schema, and what they share.

#include <map>
#include <optional>
#include <string>
#include <unordered_map>

#include "engine/dialect.hpp"
#include "link/record_finder.hpp"
#include "link/records.hpp"
#include "model/notes.hpp"

namespace mb::link {

/// A table that is being built, and its notes.
struct TableDraft {
  QualifiedName name;
  Table* table = nullptr;
  TableNotes* notes = nullptr;
};

/// A junction table, and the relationships that it stands for.
struct Junction {
  struct Side {
    const Record* record = nullptr;
    /// The field is null when only the other side has one.
    const Relationship* field = nullptr;
    Names columns;
  };
  TableDraft draft;
  Side a;
  Side b;
  bool named = false;
};

/// Which of PostgreSQL's namespaces in a schema a name takes up.
enum class NameSpace { relations, types, both };

class SchemaBuilder {
 public:
  SchemaBuilder(const Dialect& dialect, const Records& records, const Config& config,
                Diagnostics& diagnostics)
      : dialect(dialect), records(records), config(config), diagnostics(diagnostics) {}

  const Dialect& dialect;
  const Records& records;
  const Config& config;
  Diagnostics& diagnostics;
  DesiredSchema desired;
  std::vector<Junction> junctions;

  /// Takes a name. When it is taken already, reports both places and returns false. `what` reads like `the
  /// index`, and `remedy` says how this object gets another name.
  bool claim(const QualifiedName& name, NameSpace space, std::string what, const Location& where,
             std::string_view remedy);

  /// Returns nothing when the name is taken.
  std::optional<TableDraft> add_table(const QualifiedName& name, TableKind kind, std::string what,
                                      const Location& where, std::string_view remedy);
  bool add_enum(const QualifiedName& name, std::string what, const Location& where, std::string_view remedy);
  TableDraft draft(const QualifiedName& name);
  /// The finder knows the tables that exist so far, junctions and lookup tables among them.
  RecordFinder finder() const;
  /// The functions below report a name that is taken or cannot be used.
  void add_column(const TableDraft& draft, Column column, ColumnNotes notes);
  /// A key, a unique, an index or a foreign key with no name gets the usual one.
  void set_primary_key(const TableDraft& draft, const Names& columns, const Location& where,
                       const std::string& own_name = {});
  void add_unique(const TableDraft& draft, const Names& columns, const Location& where,
                  const std::string& own_name = {});
  void add_index(const TableDraft& draft, const Names& columns, const Location& where,
                 const std::string& own_name = {});
  void add_sql_index(const TableDraft& draft, const SqlIndex& index, const Location& where);
  void add_foreign_key(const TableDraft& draft, ForeignKey key, const Location& where);
  void add_check(const TableDraft& draft, const Check& check, const Location& where);

  /// Returns the type that stores such a column's values. For a lookup enum that is text.
  static Domain stored_domain(const Domain& domain, const BoxedOptional<EntryEnum>& enumeration);

 private:
  struct Claim {
    std::string what;
    Location where;
  };

  void add_to(std::map<std::string, Index>& indexes, const TableDraft& draft, const Index& index,
              std::string_view kind, const Location& where);
  bool claim_constraint(const TableDraft& draft, const std::string& name, const Location& where);
  bool can_index(const TableDraft& draft, const Names& columns, const Location& where);
  void check_schema(const QualifiedName& name, const std::string& what, const Location& where);

  /// The key is a schema and a name, with a zero byte between them.
  std::unordered_map<std::string, Claim> relations_;
  std::unordered_map<std::string, Claim> types_;
};

// The steps below run in this order.

/// Adds a table for each record, with its declared columns.
void add_tables(SchemaBuilder& builder);
/// Adds foreign keys, implied columns and junctions.
void add_relationships(SchemaBuilder& builder);
/// Gives each column of a foreign key the enum of its target, and adds enum types and lookup tables for the
/// rest.
void add_enums(SchemaBuilder& builder);
/// Reports the foreign keys whose columns differ in type from their targets.
void check_foreign_key_types(SchemaBuilder& builder);
/// Adds the audit columns, and puts all implied columns in order.
void add_audit_columns(SchemaBuilder& builder);
void add_former_names(SchemaBuilder& builder);
/// Adds defaults, checks, and indexes written in SQL.
void add_user_sql(SchemaBuilder& builder);
void add_sql_foreign_keys(SchemaBuilder& builder);
/// Adds keys, uniques and indexes: those declared, those that functions need, then those of foreign keys.
void add_indexes(SchemaBuilder& builder);
/// Checks that each `foreign_key_sql` points at a unique, once the uniques exist.
void check_sql_foreign_keys(SchemaBuilder& builder);
void add_views(SchemaBuilder& builder);
void warn_of_unused_attributes(SchemaBuilder& builder);

/// Returns the column that had this name before, if there is one.
std::optional<std::string> renamed_column(const TableDraft& draft, const std::string& name);
/// Returns the help for a name in SQL that is no column: the new name after a rename, a field's column, or
/// the nearest name.
std::string suggest_column(const TableDraft& draft, const std::string& name);

}  // namespace mb::link
