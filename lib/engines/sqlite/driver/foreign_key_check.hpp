#pragma once

// Foreign keys are off while a file runs, so that a table can be dropped and made again. They are checked
// before the commit instead, but only those from and to the tables that the file touched. Many databases have
// violations already, since SQLite enforces no foreign key by default; a file fails only if it adds to them.

#include <set>
#include <string>
#include <vector>

#include "engines/sqlite/dialect/script.hpp"
#include "engines/sqlite/library/connection.hpp"

namespace mb::sqlite {

/// Learns from SQLite's authorizer which tables statements change, through triggers and cascades too.
class TableRecorder {
 public:
  explicit TableRecorder(const Connection& connection);
  TableRecorder(const TableRecorder&) = delete;
  TableRecorder& operator=(const TableRecorder&) = delete;
  ~TableRecorder();

  /// It notes the statements that are compiled while this is set.
  bool is_on = false;
  /// In lower case.
  std::set<std::string> tables;

 private:
  const Connection& connection_;
};

/// The number of rows that refer to nothing, by child and parent table. A foreign key that SQLite cannot
/// check at all counts once, with SQLite's words in `problem`.
struct Violation {
  std::string child;
  std::string parent;
  std::size_t rows = 0;
  std::string problem;
};

/// `tables` are in lower case.
std::vector<Violation> find_violations(const Connection& connection, const std::set<std::string>& tables);

/// The database is as it was before the script. Throws if it has fewer violations than `after`.
void refuse_new_violations(const Connection& connection, const Script& script,
                           const std::vector<Violation>& after);

}  // namespace mb::sqlite
