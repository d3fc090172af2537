#pragma once

// The pending rows of all tables, and which of their queries read which tables.
//
// A query reads other tables as they are stored. So a table is copied before a query reads a value that is
// still pending in it, and every query that reads a table runs before that table is replaced.

#include <functional>
#include <map>
#include <set>
#include <string>

#include "engines/sqlite/dialect/row_changes.hpp"

namespace mb::sqlite {

class PendingTables {
 public:
  /// `spec` is the schema as the changes so far leave it.
  PendingTables(const Lineage& lineage, const SchemaSpec& spec, RowChanges& changes);

  PendingRows& rows(const QualifiedName& table);
  /// `make` gives the new values from the table's query. It is called again if a copy replaces that query.
  void assign(const QualifiedName& table, const std::function<RowQuery::Values(const RowQuery&)>& make);
  /// Stores the pending values that the SQL may read, and gives the tables that it may read.
  std::set<QualifiedName> prepare_to_read(const std::string& sql);

 private:
  struct Mentions;

  void collect(const std::string& sql, Mentions& mentions) const;
  void store(const QualifiedName& table);

  const Lineage& lineage_;
  const SchemaSpec& spec_;
  RowChanges& changes_;
  /// The tables and views, by their stored names in lower case. It is filled on first use.
  std::map<std::string, QualifiedName> by_stored_name_;
  /// For each table, those whose pending queries read it.
  std::map<QualifiedName, std::set<QualifiedName>> readers_;
};

}  // namespace mb::sqlite
