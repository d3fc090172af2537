#pragma once

// Protects what was made by hand from a generated migration or undo. It acts at the statements that
// dialect/markers.hpp names. Before the rebuilds it saves the triggers and indexes that mb does not know, and
// after them it makes those again. It then compares the rebuilt tables with what they were, and tries every
// view and trigger. Whatever would be lost or broken stops the file, unless `--allow-change` names it.

#include <map>
#include <string>
#include <vector>

#include "engines/sqlite/driver/dependents.hpp"
#include "engines/sqlite/driver/prepared_script.hpp"
#include "engines/sqlite/driver/table_definition.hpp"
#include "model/touched_tables.hpp"

namespace mb::sqlite {

/// It does nothing for SQL that a user wrote.
class CatalogCheck {
 public:
  /// Make it in the script's transaction, before the first statement.
  CatalogCheck(const Connection& connection, const SqliteScript& script);

  /// Whether the statement is a guard of the file's that this check replaces.
  bool replaces(const Statement& statement) const;
  /// The SQL to run for the statement. A copy keeps each row's rowid, which a WITHOUT ROWID table lacks.
  std::string sql_of(const Statement& statement) const;
  void after(const Statement& statement);
  /// Throws an Error that names each object which is lost or broken. Where the script only warns of those,
  /// it gives the warning.
  std::string after_script();

 private:
  struct SavedObject {
    std::string kind;
    std::string name;
    std::string table;
    std::string sql;
  };

  void save_objects();
  void restore_objects();
  void compare_tables();
  bool copies(const std::string& table, const std::string& column) const;
  void check_unknown_columns();
  /// A table as `--allow-change` names it, with one of its parts if `part` is given.
  std::string object_name(const std::string& table, const std::string& part) const;
  void report(const std::string& object, std::string sentence);
  std::string verdict() const;

  const Connection& connection_;
  const SqliteScript& script_;
  std::string default_schema_;
  /// By the name that each ends with in the database, in lower case.
  std::map<std::string, TouchedTable> touched_;
  std::map<std::string, Dependent> dependents_;
  std::vector<SavedObject> saved_;
  /// The tables that are about to be rebuilt, by their names in lower case.
  std::map<std::string, TableDefinition> definitions_;
  /// Each is a table and one of its columns that no record declares.
  std::vector<std::pair<std::string, std::string>> unknown_columns_;
  /// What is lost or broken, as sentences by the object that `--allow-change` would name.
  std::map<std::string, std::vector<std::string>> findings_;
};

}  // namespace mb::sqlite
