#pragma once

// A statement as one connection has compiled it.

#include <vector>

#include "driver.hpp"
#include "sqlite/raw_sql.hpp"
#include "sqlite/session.hpp"

namespace mb::rows::detail::sqlite {

class SqliteStatement final : public PreparedStatement {
 public:
  explicit SqliteStatement(Statement statement);
  /// This is one statement of a script.
  explicit SqliteStatement(Compiled compiled) : PreparedStatement({}) { adopt(std::move(compiled)); }

  /// Whether this is raw SQL that is not exactly one statement. It then cannot be compiled ahead.
  bool is_script() const { return !script_.is_one_statement; }
  bool fits_in_transaction() const { return script_.fits_in_transaction; }

  /// Compiles the statement if need be, and binds the arguments. What they point at must last while it runs,
  /// and so must the arena.
  sqlite3_stmt* bind(Session& session, const Value* arguments, Arena& arena);
  /// Takes the compiled statement away, so that the next `bind` compiles another.
  Compiled take() { return std::move(compiled_); }
  void give_back(Compiled compiled) { compiled_ = std::move(compiled); }
  /// Gives the sink the names of the columns, if this is raw SQL. They may change until the first step.
  void describe(sqlite3_stmt* compiled, ResultSink& sink) const;

  // These are known after `bind`.
  sqlite3_stmt* compiled() const { return compiled_.get(); }
  bool writes() const { return writes_; }
  /// A pragma or a temporary table in `Options::setup` must not wait for another connection's transaction.
  bool needs_turn() const { return needs_turn_; }

 private:
  void adopt(Compiled compiled);

  Script script_;
  Compiled compiled_;
  bool writes_ = false;
  bool needs_turn_ = false;
  /// This has the position of the argument for each of SQLite's parameters.
  std::vector<std::size_t> positions_;
};

}  // namespace mb::rows::detail::sqlite
