#pragma once

// Collects the statements of a migration, and wraps them so that the file is all or nothing in any runner.
//
// The file is one savepoint, which is a transaction by itself and nests in a runner's. The sqlite3 shell goes
// on after an error, and would commit the rest. So every step leaves a trace: DDL raises the schema's version
// by one, and a guard that passes adds a row to a temporary table. The last guard counts both, and rolls back
// if any is missing.

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

namespace mb::sqlite {

/// The text of a failed guard.
std::string guard_message(std::string_view problem, std::string_view help);
/// An SQL expression that aborts its statement with that text.
std::string raise_sql(std::string_view problem, std::string_view help);

/// No method takes the semicolon of its statement.
class MigrationWriter {
 public:
  /// Starts a paragraph, which opens with the comment if there is one. An empty paragraph leaves no trace.
  void paragraph(std::string_view comment = {});

  /// A CREATE, ALTER or DROP of something that is not temporary.
  void ddl(const std::string& sql);
  /// A DROP that takes rows or values with it.
  void drop_data(const std::string& sql);
  void drop_index_if_exists(const std::string& name);
  /// A statement that leaves no trace of its own.
  void statement(const std::string& sql);
  /// A statement that writes rows, and a condition that holds only if it succeeded.
  void write_rows(const std::string& sql, const std::string& effect);
  /// `query` gives one value: NULL, or the message to fail with.
  void guard(const std::string& query);

  /// Dropping a table then cascades nowhere, and rows may be changed in any order.
  void need_foreign_keys_off() { needs_foreign_keys_off_ = true; }
  /// Adds the statement that makes SQLite check every view and trigger.
  void validate_schema();
  void append(const MigrationWriter& other);

  /// The whole file but for its opening comments. It is empty if there is no statement.
  std::string finish() const;

 private:
  std::string opening() const;
  std::string closing() const;

  std::string text_;
  std::string next_paragraph_;
  std::size_t schema_changes_ = 0;
  std::size_t guards_ = 0;
  std::vector<std::string> optional_indexes_;
  bool needs_foreign_keys_off_ = false;
  bool validates_ = false;
};

/// `'a', 'b'`
std::string literal_list(const std::vector<std::string>& texts);

}  // namespace mb::sqlite
