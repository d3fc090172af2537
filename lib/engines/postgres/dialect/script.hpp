#pragma once

// Prepares a SQL file for running. It splits the file into statements, notes what is special about each, and
// groups them into parts, each of which is one transaction or one statement that cannot be in any.

#include <cstddef>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "mb/diagnostic.hpp"

namespace mb::postgres {

/// What `CREATE INDEX CONCURRENTLY` or `DROP INDEX CONCURRENTLY` names, as the file spells it.
struct IndexWork {
  /// The name is empty when the server is to choose it.
  std::string name;
  /// The table is empty for a drop.
  std::string table;
  /// These are the columns of a unique index on plain columns over all rows. For any other index there are
  /// none.
  std::vector<std::string> unique_columns;
};

/// What `DETACH PARTITION … CONCURRENTLY` names, as the file spells it.
struct DetachWork {
  std::string table;
  std::string partition;
};

struct Statement {
  std::string sql;
  int line = 0;
  int column = 0;
  std::optional<std::string> copy_data;
  /// mb runs these statements of its own just before this one, and they may refuse to go on.
  std::vector<std::string> guards;

  /// PostgreSQL refuses the statement inside a transaction.
  bool alone = false;
  /// The statement waits for locks without holding up anyone else, so by default it gets no lock timeout.
  bool concurrent = false;
  /// Running the statement twice does no harm.
  bool repeatable = false;
  std::optional<IndexWork> index;
  std::optional<DetachWork> detach;
  /// The database already has what the statement makes, so it is recorded and not run.
  bool skipped = false;

  /// The statement changes a setting for the rest of the file.
  bool sets_session = false;
  bool prepares = false;
  bool adds_label = false;
  /// The statement is a DO or a CALL, which may turn out to commit.
  bool runs_procedure = false;
  /// The statement may advance a sequence, which no rollback undoes.
  bool may_move_sequence = false;
};

/// The statements from `first` up to `end`: one transaction, or one statement that cannot be in any.
struct Part {
  std::size_t first = 0;
  std::size_t end = 0;
  bool alone = false;
  /// This is what the file wrote after BEGIN, as in `ISOLATION LEVEL SERIALIZABLE`.
  std::string modes;
};

struct CatalogCheck;

struct Script {
  std::string file;
  /// BEGIN, COMMIT and psql's commands are left out.
  std::vector<Statement> statements;
  /// There is always at least one part.
  std::vector<Part> parts;
  /// This is the line of the first COMMIT that is put off to the end of its part, or 0.
  int delayed_commit = 0;
  /// In a file with mixed line ends, this is the line of the first statement with a CRLF inside a string, or
  /// 0.
  int carriage_return = 0;

  /// If the script is an undo that mb planned, this names the file that the user can write in its place.
  std::string down_file;

  // The following members are set only for SQL that mb wrote.
  /// These statements set up the session before any of the file's.
  std::vector<std::string> settings;
  /// This statement, if any, runs after the file's and before they commit.
  std::string closing_guard;
  std::shared_ptr<const CatalogCheck> check;

  bool is_atomic() const { return parts.size() == 1 && !parts[0].alone; }
  /// `position` counts characters from 1, as the server's messages do.
  Location where(std::size_t statement, int position = 0) const;
};

/// `text` comes from read_text. Throws, with every line at fault, for a file that could not run as it was
/// meant.
Script read_script(std::string_view text, const std::string& file);

}  // namespace mb::postgres
