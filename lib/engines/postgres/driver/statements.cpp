#include "engines/postgres/driver/statements.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "engines/postgres/driver/catalog_check.hpp"
#include "engines/postgres/driver/encoding.hpp"
#include "engines/postgres/driver/lock_monitor.hpp"
#include "sql/script_text.hpp"
#include "sql/syntax.hpp"
#include "support/diagnostics.hpp"
#include "support/files.hpp"
#include "support/interrupt.hpp"
#include "support/log.hpp"
#include "support/text.hpp"

namespace mb::postgres {
namespace {

using namespace std::chrono_literals;

/// libpq moves its whole unsent buffer at each write, so a very long pipeline would take quadratic time.
constexpr std::size_t max_batch = 5000;

std::string short_place(const Script& script, std::size_t statement) {
  Location where = script.where(statement);
  return to_string({fs::path(where.file).filename().string(), where.line});
}

milliseconds first_look(const MigrationLock& migration_lock) {
  return migration_lock.lock_timeout() > 0ms && migration_lock.lock_timeout() < 1s ? 0ms : 300ms;
}

bool prepares(const Script& script) { return std::ranges::any_of(script.statements, &Statement::prepares); }

bool was_blocked(const SqlError& sql_error) {
  return sql_error.code == "55P03" || sql_error.code == "40P01" || sql_error.code == "40001";
}

std::string remedy(const Script& script, const StatementFailure& failure) {
  const std::string& code = failure.sql_error.code;
  if (interrupted() || failure.connection_lost()) return "run the same command again";
  if (was_blocked(failure.sql_error)) {
    return "try again once the other session has finished, or wait longer with --lock-timeout and "
           "--lock-retries";
  }
  if (code.starts_with("42") && failure.sql_error.message.find("\u00A0") != std::string::npos) {
    return "there is a no-break space (U+00A0) here, as text copied from a web page has: type a plain one";
  }
  if (code == "55P04")
    return "a new enum label must be committed before its first use: add it in an earlier file";
  if (code == "25001" || code == "2D000") return "give this statement a file of its own";
  if (code == "25006") return read_only_advice;
  if (code == collateral_change_code) {
    return script.down_file.empty()
               ? "to keep those objects, add statements that put them back to the end of this file"
               : "to keep those objects, write the undo yourself, as " + script.down_file;
  }
  if (code == "2BP01" && failure.sql_error.context.find("RAISE") != std::string::npos)
    return "follow the hint, and run the same command again";
  if (script.check &&
      (code == "2BP01" || (code == "0A000" && failure.sql_error.message.starts_with("cannot alter type")))) {
    return "mb leaves what it does not manage alone: drop that object in a hand-written migration before "
           "this one, and make it again in one after";
  }
  if (code == "42501" && failure.sql_error.message.find("row-level security") != std::string::npos) {
    return "a policy hides rows of that table from this role: push as its owner with FORCE ROW LEVEL "
           "SECURITY off, or as a role with BYPASSRLS";
  }
  const bool runs_alone = std::ranges::any_of(
      script.parts, [&](const Part& part) { return part.alone && part.first == failure.statement; });
  if (code == "57014" && runs_alone) {
    return "if statement_timeout ended it, run the same command with PGOPTIONS='-c statement_timeout=0'\n"
           "or put SET statement_timeout = 0; on the line before this statement";
  }
  if (code == "57014") {
    return fmt::format("if statement_timeout ended it, {}",
                       script.is_atomic() && script.down_file.empty()
                           ? "start the file with SET LOCAL statement_timeout = 0;"
                           : "run the same command with PGOPTIONS='-c statement_timeout=0'");
  }
  if (code == "22P05")
    return "the database's encoding lacks this character: leave it out, or move to a UTF8 database";
  if (code == "42501") return "connect as a role that has this privilege, or grant it";
  const bool rows_at_fault = code.starts_with("22") || code.starts_with("23") || code == "P0001";
  if (!script.down_file.empty()) {
    return fmt::format("{}write the undo yourself, as {}", rows_at_fault ? "mend the rows; or " : "",
                       script.down_file);
  }
  if (code == "42P07" || code == "42710" || code == "42701") {
    return "if the database has all of this file's changes already, `mb db baseline VERSION` records that";
  }
  const std::string& sql =
      failure.statement < script.statements.size() ? script.statements[failure.statement].sql : code;
  if (sql.find("CREATE EXTENSION") != std::string::npos && (code == "0A000" || code == "58P01"))
    return "install that extension on the server; for `mb db verify` and `mb db sandbox`, on this machine";
  if (code == "3F000" || code == "42P01" || code == "42704" || code == "42883") {
    return "if it is something that mb does not make, such as an external table or a function, create it "
           "first, by "
           "hand or in an earlier migration; otherwise mend the file";
  }
  const bool converts = sql.find(" AS mb_row") != std::string::npos ||
                        (sql.find(" TYPE ") != std::string::npos && sql.find(" USING ") != std::string::npos);
  if (code.starts_with("22") && converts) {
    return "mend the rows; or, if no database has applied this migration, delete it and its change list, say "
           "how to "
           "convert with [[mb::convert(\"...\")]], and run `mb merge` and `mb generate`";
  }
  return fmt::format("mend the {}file, and run the same command again", rows_at_fault ? "rows or the " : "");
}

}  // namespace

std::vector<std::string> settings_before(const Script& script, std::size_t end) {
  std::vector<std::string> settings = script.settings;
  for (std::size_t i = 0; i < end; ++i) {
    if (script.statements[i].sets_session) settings.push_back(script.statements[i].sql);
  }
  return settings;
}

void check_syntax(Connection& connection, const Script& script) {
  // The server parses the whole of a query before it runs any of it, and this start keeps the rest from
  // running.
  const std::string dead_end = "SELECT 1/0;";
  for (std::size_t i = 0; i < script.statements.size(); ++i) {
    // Our parser may be older than the server's, which therefore has the last word.
    if (statement_tree(script.statements[i].sql).problem.empty()) continue;
    try {
      connection.query(dead_end + script.statements[i].sql);
    } catch (const ServerError& error) {
      SqlError sql_error = error.sql_error();
      sql_error.position -= static_cast<int>(dead_end.size());
      if (sql_error.code != "22012") throw StatementFailure{std::move(sql_error), i};
    }
  }
}

void run_part(MigrationLock& migration_lock, const Script& script, const Part& part) {
  // What is being sent, and the statement that each text belongs to.
  std::vector<std::string> batch;
  std::vector<std::size_t> owners;
  const auto owner_of = [&](std::size_t place) { return owners[std::min(place, owners.size() - 1)]; };
  const auto send_batch = [&] {
    if (!batch.empty() && !interrupted()) migration_lock.connection().pipeline(batch);
    batch.clear();
    owners.clear();
  };
  const LockMonitor monitor(migration_lock.connection(),
                            fmt::format("pid = {}", migration_lock.backend_pid()), first_look(migration_lock),
                            [&](std::size_t place) { return short_place(script, owner_of(place)); });
  const auto ask = [&](const auto& question) {
    owners = {script.statements.size()};
    question();
    owners.clear();
  };
  try {
    batch = script.settings;
    owners.resize(batch.size(), part.first);
    std::vector<CatalogFact> facts;
    // The changes of an undo in several parts are in its last.
    if (script.check &&
        (script.is_atomic() || (!script.down_file.empty() && part.end == script.statements.size()))) {
      // How the server prints the catalog depends on the settings.
      send_batch();
      ask([&] { facts = read_facts(migration_lock.connection(), *script.check); });
    }
    for (std::size_t i = 0; i < part.end && !interrupted(); ++i) {
      const Statement& statement = script.statements[i];
      if (statement.skipped || (i < part.first && !statement.sets_session)) continue;
      if (statement.copy_data) {
        send_batch();
        owners = {i};
        migration_lock.connection().copy_in(statement.sql, *statement.copy_data);
        owners.clear();
        continue;
      }
      batch.insert(batch.end(), statement.guards.begin(), statement.guards.end());
      batch.push_back(with_safe_comments(migration_lock.connection(), statement.sql));
      owners.resize(batch.size(), i);
      if (batch.size() >= max_batch) send_batch();
    }
    send_batch();
    if (part.end == script.statements.size() && !interrupted()) {
      if (!script.closing_guard.empty())
        ask([&] { migration_lock.connection().query(script.closing_guard); });
      if (script.check) ask([&] { compare_facts(migration_lock.connection(), *script.check, facts); });
    }
  } catch (const ServerError& error) {
    throw StatementFailure{error.sql_error(), owner_of(error.sql_error().statement), monitor.blockers()};
  }
  if (interrupted())
    throw StatementFailure{{.code = "57014", .message = "cancelled"}, script.statements.size()};
}

void run_alone(MigrationLock& migration_lock, const Script& script, std::size_t statement,
               const std::string& tag) {
  std::vector<std::string> batch = settings_before(script, statement);
  if (!script.statements[statement].concurrent || migration_lock.limits().lock_timeout) {
    batch.insert(batch.begin(), fmt::format("SET lock_timeout = {}", migration_lock.lock_timeout().count()));
  }
  // One pipeline stays on one server connection, even behind a pooler. The reset is in it twice: at its end,
  // where it is sure to reach that connection, and after it, for when the statement fails.
  batch.insert(batch.begin(), {"BEGIN", "SELECT " + reading_settings_sql(false)});
  batch.emplace_back("COMMIT");
  const std::vector<std::string> reset(std::begin(reset_statements), std::end(reset_statements));
  const std::size_t place = batch.size();
  batch.push_back(tag + with_safe_comments(migration_lock.connection(), script.statements[statement].sql));
  batch.insert(batch.end(), reset.begin(), reset.end());
  const LockMonitor monitor(migration_lock.connection(),
                            fmt::format("state = 'active' AND starts_with(query, {})", server_literal(tag)),
                            first_look(migration_lock),
                            [&](std::size_t) { return short_place(script, statement); });
  try {
    migration_lock.connection().pipeline(batch, reset);
  } catch (const ServerError& error) {
    SqlError sql_error = error.sql_error();
    sql_error.position =
        sql_error.statement == place ? std::max(sql_error.position - static_cast<int>(tag.size()), 0) : 0;
    migration_lock.connection().roll_back();
    // A procedure's last transaction ends with the pipeline; any other statement has committed by itself.
    if (sql_error.statement > place && !script.statements[statement].runs_procedure) return;
    throw StatementFailure{std::move(sql_error), statement, monitor.blockers()};
  }
}

std::string closing_sql(const Script& script, bool is_last_part) {
  return fmt::format("SET CONSTRAINTS ALL IMMEDIATE; {} {} {}", reset_sql(),
                     is_last_part ? "CLOSE ALL; DISCARD TEMP;" : "",
                     is_last_part && prepares(script) ? "DEALLOCATE ALL;" : "");
}

void abandon(Connection& connection, const Script& script) {
  try {
    // A prepared statement outlives a rollback.
    if (connection.in_transaction() && prepares(script)) connection.query("ROLLBACK; DEALLOCATE ALL");
  } catch (const ServerError&) {  // NOLINT(bugprone-empty-catch): roll_back() deals with a broken connection
  }
  connection.roll_back();
}

void retry_when_blocked(const MigrationLock& migration_lock, const Script& script,
                        const std::function<void()>& action) {
  std::string blockers;
  milliseconds pause = 250ms;
  for (int tries = 1;; ++tries, pause = std::min<milliseconds>(2 * pause, 2s)) {
    try {
      return action();
    } catch (StatementFailure& failure) {
      abandon(migration_lock.connection(), script);
      if (!was_blocked(failure.sql_error)) throw;
      if (!failure.blockers.empty()) blockers = failure.blockers;
      failure.blockers = blockers;
      failure.tries = tries;
      if (tries > migration_lock.limits().lock_retries || !migration_lock.connection().is_open()) throw;
      log::info(fmt::format("  {}: {}{}; trying again ({} of {})", short_place(script, failure.statement),
                            failure.sql_error.message, blockers.empty() ? "" : ", blocked by " + blockers,
                            tries, migration_lock.limits().lock_retries));
    }
    pause_for(pause);
  }
}

Diagnostic describe_failure(const Script& script, const StatementFailure& failure,
                            const std::string& aftermath) {
  Diagnostic diagnostic{script.where(failure.statement, failure.sql_error.position),
                        failure.sql_error.words(), fmt::format("{}\n{}", aftermath, remedy(script, failure))};
  if (interrupted()) diagnostic.message = "interrupted: " + diagnostic.message;
  // One of mb's guards says all that there is to say, and its text is long.
  const bool is_guard = script.check && failure.sql_error.context.find("at RAISE") != std::string::npos;
  if (failure.statement < script.statements.size() && !is_guard) {
    show_statement(script.statements[failure.statement].sql, diagnostic);
  }
  if (was_blocked(failure.sql_error)) {
    diagnostic.message += fmt::format("\n  gave up after {}{}", counted(failure.tries, "attempt"),
                                      failure.blockers.empty() ? "" : "; blocked by " + failure.blockers);
  }
  return diagnostic;
}

}  // namespace mb::postgres
