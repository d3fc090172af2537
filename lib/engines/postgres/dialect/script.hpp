#pragma once

// A SQL file as the steps that run it.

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
  /// Empty when the server is to choose it.
  std::string name;
  /// Empty for a drop.
  std::string table;
  /// For a unique index on plain columns over all rows: those columns.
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
  /// Statements of ours to run just before it, which may refuse to go on.
  std::vector<std::string> guards;

  /// PostgreSQL refuses it inside a transaction.
  bool alone = false;
  /// It waits for locks without holding up anyone else, so by default it gets no lock timeout.
  bool concurrent = false;
  /// Running it twice does no harm.
  bool repeatable = false;
  std::optional<IndexWork> index;
  std::optional<DetachWork> detach;
  /// The database has what it makes already, so it is recorded and not run.
  bool skipped = false;

  /// A setting that holds for the rest of the file.
  bool sets_session = false;
  bool prepares = false;
  bool adds_label = false;
  /// DO or CALL, which may turn out to commit.
  bool runs_procedure = false;
  /// It may move a sequence, which no rollback undoes.
  bool may_move_sequence = false;
};

/// The statements from `first` up to `end`: one transaction, or one statement that cannot be in any.
struct Part {
  std::size_t first = 0;
  std::size_t end = 0;
  bool alone = false;
  /// What the file wrote after BEGIN, as in `ISOLATION LEVEL SERIALIZABLE`.
  std::string modes;
};

struct CatalogCheck;

struct Script {
  std::string file;
  /// Less BEGIN, COMMIT and psql's commands.
  std::vector<Statement> statements;
  /// Never empty.
  std::vector<Part> parts;
  /// The line of the first COMMIT that is put off to the end of its part, or 0.
  int delayed_commit = 0;
  /// The line of the first statement with a CRLF inside a string, in a file with other line ends too; or 0.
  int carriage_return = 0;

  /// For an undo that mb planned, and which is in no file: the file that can take its place.
  std::string down_file;

  // For SQL that mb wrote.
  /// Statements that set the session before any of the file's.
  std::vector<std::string> settings;
  /// A statement to run after the file's, before they commit; or empty.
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
