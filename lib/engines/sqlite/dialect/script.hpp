#pragma once

// A SQL file as the statements that a push runs. SQLite says where each ends (sqlite3_complete, as in its own
// shell), and its authorizer says which are pragmas or control a transaction. A push gives the file one
// transaction, so the file's own BEGIN and COMMIT are left out.

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include "engine/dialect.hpp"
#include "engines/sqlite/dialect/table_effect.hpp"
#include "mb/diagnostic.hpp"

namespace mb::sqlite {

/// VACUUM and some pragmas cannot run in a transaction. Those at the start of a file run before it, and any
/// others after it.
enum class Phase { before, transaction, after };

struct Statement : ScriptStatement {
  Phase phase = Phase::transaction;
  TableEffect effect;
  /// The pragma that it sets, in lower case; else empty.
  std::string pragma;
  /// The file has said `PRAGMA foreign_keys = OFF`, and not yet turned them on again.
  bool foreign_keys_off = false;
  /// It is left out, since it would only tune the connection, or make what the database has already.
  bool skipped = false;
};

struct Script {
  std::string file;
  std::vector<Statement> statements;
  /// The line of the first COMMIT that other statements follow, or 0.
  int delayed_commit = 0;

  /// The first statement that cannot run in a transaction, or null.
  const Statement* first_outside_transaction() const;
  /// `offset` counts bytes within the statement, as SQLite does.
  Location where(const Statement& statement, int offset = 0) const;
};

/// `text` comes from read_text. Throws, with every line at fault, for a file that could not run as it was
/// meant.
Script read_script(std::string_view text, const std::string& file);

}  // namespace mb::sqlite
