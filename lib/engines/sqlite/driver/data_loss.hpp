#pragma once

// Keeps a user's undo from dropping data without consent. DROP TABLE, DROP COLUMN and a DELETE with no WHERE
// need it where there is data. But on SQLite an undo often rebuilds a table: it drops it, and makes another
// of that name. Then the rows and values are counted before and after, and only what is missing needs
// consent.

#include <map>
#include <set>
#include <string>
#include <vector>

#include "engines/sqlite/driver/prepared_script.hpp"
#include "engines/sqlite/library/connection.hpp"
#include "support/diagnostics.hpp"

namespace mb::sqlite {

/// Each check throws with Exit::blocked. A script with no `consent` is not checked.
class DataGuard {
 public:
  DataGuard(const Connection& connection, const SqliteScript& script);

  /// Checks what can be told before anything runs, and notes the names of the consent that have a use.
  void look_ahead(std::set<std::string>& used_names) const;

  void before(const Statement& statement);
  void after_script() const;

 private:
  struct Loss {
    /// The table's name when the script begins.
    std::string table;
    /// Empty for all of the table.
    std::string column;
    /// The script makes another table of that name.
    bool is_rebuild = false;
  };
  /// The values that are not NULL in each column, and under the empty name the rows.
  using Counts = std::map<std::string, std::int64_t>;

  Counts count_values(const std::string& table) const;
  bool has_data(const std::string& table, const std::string& column) const;
  /// Adds an error unless there is consent.
  void refuse(const Statement& statement, const std::string& column, Diagnostics& blocked) const;

  const Connection& connection_;
  const SqliteScript& script_;
  std::map<const Statement*, Loss> losses_;
  std::map<const Statement*, Counts> counts_;
};

}  // namespace mb::sqlite
