#include "engines/postgres/driver/executor.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "engines/postgres/driver/non_transactional_statement.hpp"
#include "engines/postgres/driver/statements.hpp"
#include "support/hash.hpp"
#include "support/interrupt.hpp"
#include "support/log.hpp"

namespace mb::postgres {
namespace {

using namespace std::chrono_literals;

/// Sends `sql` and COMMIT, and gives the stamp if `sql` ends by asking for it.
std::string commit(Connection& connection, const Script& script, const std::string& sql) {
  try {
    const Rows rows = connection.query(sql + " COMMIT");
    return rows.size() > 0 ? rows.text(0, 0) : "";
  } catch (const ServerError& error) {
    SqlError sql_error = error.sql_error();
    sql_error.position = 0;
    throw StatementFailure{std::move(sql_error), script.statements.size()};
  }
}

bool lost_at_commit(const Script& script, const StatementFailure& failure) {
  return failure.connection_lost() && failure.statement >= script.statements.size();
}

constexpr const char* unknown_commit =
    "it is not known whether the commit went through; the history went with it, so `mb db status` can tell";

/// The file's one DO or CALL has turned out to commit, or its one statement to refuse a transaction.
std::optional<Script> as_lone_statement(const Script& script, const StatementFailure& failure) {
  const auto others = std::ranges::count(script.statements, false, &Statement::sets_session) - 1;
  const bool wants_none = failure.sql_error.code == "25001" || failure.sql_error.code == "2D000";
  if (!wants_none || others != 0 || failure.statement >= script.statements.size()) return std::nullopt;
  Script lone = script;
  lone.parts = {{failure.statement, failure.statement + 1, true}};
  return lone;
}

class MigrationExecutor {
 public:
  MigrationExecutor(MigrationLock& migration_lock, const Script& script, const Attempt& attempt,
                    std::string& stamp)
      : migration_lock_(migration_lock),
        connection_(migration_lock.connection()),
        script_(script),
        attempt_(attempt),
        stamp_(stamp) {}

  std::optional<milliseconds> in_one_transaction() {
    bool current = false;
    try {
      retry_when_blocked(migration_lock_, script_, [&] {
        current = migration_lock_.begin(script_.parts[0].modes, stamp_sql) == stamp_;
        if (!current) return connection_.roll_back();
        start_ = Clock::now();
        run_part(migration_lock_, script_, script_.parts[0]);
        stamp_ = commit(connection_, script_, closing_sql(script_) + finishing_sql());
      });
    } catch (const StatementFailure& failure) {
      if (const std::optional<Script> lone = as_lone_statement(script_, failure)) {
        return MigrationExecutor(migration_lock_, *lone, attempt_, stamp_).in_parts();
      }
      if (failure.sql_error.code == "23505" && failure.statement >= script_.statements.size() &&
          connection_.query(stamp_sql).text(0, 0) != stamp_) {
        return std::nullopt;  // The Supabase CLI, which takes no lock, has applied it meanwhile.
      }
      if (lost_at_commit(script_, failure)) throw Error({describe_failure(script_, failure, unknown_commit)});
      record(failure.sql_error.words());
      throw Error({describe_failure(script_, failure, "this file was rolled back, and changed nothing")});
    }
    return current ? std::optional(elapsed()) : std::nullopt;
  }

  /// Each part commits together with a note of how far the file has come, from which a later run goes on.
  std::optional<milliseconds> in_parts() {
    const MigrationLock::Hold hold(migration_lock_);
    const bool current = migration_lock_.begin({}, stamp_sql) == stamp_;
    connection_.roll_back();
    if (!current) return std::nullopt;
    start_ = Clock::now();
    std::tie(row_, progress_) = start_attempt(connection_, attempt_);
    try {
      check_syntax(connection_, script_);
      check_progress();
      for (Part part : script_.parts) {
        part.first = std::max(part.first, progress_.done);
        if (part.first >= part.end) continue;
        retry_when_blocked(migration_lock_, script_,
                           [&] { part.alone ? run_lone_part(part) : run_transaction(part); });
      }
      migration_lock_.begin();
      stamp_ = commit(connection_, script_, closing_sql(script_) + finishing_sql());
    } catch (const StatementFailure& failure) {
      if (!lost_at_commit(script_, failure)) record(failure.sql_error.words());
      throw Error({describe_failure(script_, failure, aftermath(failure))});
    } catch (const Error& error) {
      record(error.diagnostics().at(0).message);
      throw;
    }
    return elapsed();
  }

 private:
  milliseconds elapsed() const { return std::chrono::duration_cast<milliseconds>(Clock::now() - start_); }

  std::string finishing_sql() const {
    return (row_ != 0 ? progress_sql(row_, progress_) : "") + version_sql(attempt_) +
           success_sql(attempt_, elapsed(), row_) + stamp_sql;
  }

  Progress progress_at(std::size_t done, bool in_doubt) const {
    std::string text;
    for (std::size_t i = 0; i < std::min(done + (in_doubt ? 1 : 0), script_.statements.size()); ++i) {
      text += script_.statements[i].sql + ";" + script_.statements[i].copy_data.value_or("");
    }
    return {done, in_doubt, sha256_hex(text)};
  }

  void note(const Progress& progress) {
    connection_.query(progress_sql(row_, progress));
    progress_ = progress;
  }

  std::string by_hand() const {
    return fmt::format(
        "either finish the file by hand, then: mb db repair {0} --status {1}\n"
        "or undo by hand what it has done, then: mb db repair {0} --status {2}",
        attempt_.version, attempt_.applies ? "applied" : "reverted",
        attempt_.applies ? "reverted" : "applied");
  }

  void check_progress() {
    if (progress_.done == 0 && !progress_.in_doubt) return;
    if (progress_at(progress_.done, progress_.in_doubt).checksum != progress_.checksum) {
      throw Error(
          {script_.file},
          "an earlier run committed the first statements of this file, and they have been edited since",
          "restore them, and the next run goes on after them\n" + by_hand());
    }
    log::info(fmt::format("  going on from {}, where an earlier run stopped",
                          to_string(script_.where(progress_.done))));
    if (!progress_.in_doubt) return;
    const std::optional<bool> finished = lone(progress_.done).did_finish();
    if (!finished) {
      throw Error(
          script_.where(progress_.done),
          "an earlier run was cut off during this statement, and mb cannot tell whether it took effect",
          "look at the database; the statements before this one are committed\n" + by_hand());
    }
    note(progress_at(progress_.done + (*finished ? 1 : 0), false));
  }

  NonTransactionalStatement lone(std::size_t statement) const {
    return {migration_lock_, script_, statement,
            fmt::format("/* mb {} */ ", sha256_hex(attempt_.version).substr(0, 12))};
  }

  void run_transaction(const Part& part) {
    migration_lock_.begin(part.modes);
    run_part(migration_lock_, script_, part);
    const Progress next = progress_at(part.end, false);
    commit(connection_, script_, closing_sql(script_, false) + progress_sql(row_, next));
    progress_ = next;
  }

  void run_lone_part(const Part& part) {
    throw_if_interrupted();
    NonTransactionalStatement statement = lone(part.first);
    // Were its effect there beforehand, finding it later would prove nothing.
    note(progress_at(part.first, !statement.prepare()));
    try {
      statement.run();
    } catch (const StatementFailure& failure) {
      if (!failure.connection_lost()) {
        note(progress_at(part.first, false));
        statement.clean_up();
      }
      throw;
    }
    note(progress_at(part.end, false));
  }

  std::string aftermath(const StatementFailure& failure) const {
    if (failure.connection_lost())
      return "this file is not one transaction; the next run finds out how far it came";
    const bool none = std::all_of(script_.statements.begin(),
                                  script_.statements.begin() + static_cast<std::ptrdiff_t>(progress_.done),
                                  [](const Statement& statement) { return statement.sets_session; });
    if (none) return "this file is not recorded as done, and the next run starts it again";
    return fmt::format(
        "this file is not one transaction: its statements up to line {} are committed, and the next run goes "
        "on "
        "after them",
        script_.where(progress_.done - 1).line);
  }

  /// Over a new connection if need be. The failure itself matters more than its record.
  void record(const std::string& error) {
    connection_.roll_back();
    try {
      std::optional<Connection> fresh;
      Connection& connection = connection_.is_open() ? connection_ : fresh.emplace(connection_.target(), 3s);
      const std::optional<milliseconds> response_timeout = std::exchange(connection.response_timeout, 5s);
      connection.query(failure_sql(attempt_, elapsed(), error, row_));
      connection.response_timeout = response_timeout;
    } catch (const Error& problem) {
      log::detail(fmt::format("The failure could not be recorded: {}", problem.diagnostics().at(0).message));
    }
  }

  MigrationLock& migration_lock_;
  Connection& connection_;
  const Script& script_;
  const Attempt& attempt_;
  std::string& stamp_;
  Clock::time_point start_ = Clock::now();
  std::int64_t row_ = 0;
  Progress progress_;
};

}  // namespace

void ensure_history(MigrationLock& migration_lock, HistoryTables& history) {
  if (history.has_tables()) return;
  migration_lock.begin();
  try {
    migration_lock.connection().query(std::string(create_history_sql) + "COMMIT");
  } catch (const ServerError& error) {
    migration_lock.connection().roll_back();
    throw Error(
        {}, fmt::format("cannot create the tables that record migrations: {}", error.sql_error().message),
        error.sql_error().code == "42501"
            ? "grant this role CREATE on the database, or give it the schemas mb and supabase_migrations"
            : error.diagnostics().at(0).help);
  }
  history = read_history(migration_lock.connection());
}

std::optional<milliseconds> apply_script(MigrationLock& migration_lock, const Script& script,
                                         const Attempt& attempt, bool partly_run, std::string& stamp) {
  MigrationExecutor application(migration_lock, script, attempt, stamp);
  return script.is_atomic() && !partly_run ? application.in_one_transaction() : application.in_parts();
}

void apply_unrecorded(MigrationLock& migration_lock, const Script& script, const std::string& aftermath) {
  try {
    retry_when_blocked(migration_lock, script, [&] {
      migration_lock.begin(script.parts[0].modes);
      run_part(migration_lock, script, script.parts[0]);
      commit(migration_lock.connection(), script, closing_sql(script));
    });
  } catch (const StatementFailure& failure) {
    throw Error({describe_failure(
        script, failure,
        lost_at_commit(script, failure) ? "it is not known whether the commit went through" : aftermath)});
  }
}

}  // namespace mb::postgres
