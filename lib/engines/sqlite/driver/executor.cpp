#include "engines/sqlite/driver/executor.hpp"

#include <fmt/format.h>

#include "engines/sqlite/driver/catalog_check.hpp"
#include "engines/sqlite/driver/data_loss.hpp"
#include "engines/sqlite/driver/failure.hpp"
#include "engines/sqlite/driver/foreign_key_check.hpp"
#include "sql/quote.hpp"
#include "support/interrupt.hpp"
#include "support/log.hpp"
#include "support/words.hpp"

namespace mb::sqlite {
namespace {

/// Runs `action` for a statement. It says so when that takes long, and blames a failure on the statement.
template <class Action>
void as_statement(DatabaseFile& file, const SqliteScript& script, const Statement& statement, Action action) {
  if (interrupted()) throw SqliteError(SQLITE_INTERRUPT, "interrupted", -1);
  std::optional<ProgressReporter> reporter;
  const auto start = std::chrono::steady_clock::now();
  const auto report = [&] {
    const auto elapsed = std::chrono::steady_clock::now() - start;
    if (elapsed < std::chrono::seconds(1)) return;
    (reporter ? *reporter : reporter.emplace())
        .tick(fmt::format("{}:{}: still running", fs::path(script.script.file).filename().string(),
                          statement.line),
              elapsed);
  };
  try {
    file.on_progress = std::cref(report);
    action();
    file.on_progress = nullptr;
  } catch (const SqliteError& error) {
    file.on_progress = nullptr;
    if (file.explain(error)) throw;
    throw Error({describe_failure(script, statement, error)});
  }
}

/// One run of a script's statements.
class ScriptRun {
 public:
  ScriptRun(DatabaseFile& file, const SqliteScript& script)
      : file_(file), connection_(file.connection()), script_(script) {}
  ScriptRun(const ScriptRun&) = delete;
  ScriptRun& operator=(const ScriptRun&) = delete;
  ~ScriptRun() { reset_settings(); }

  std::vector<std::string> warnings;
  /// The tables whose foreign keys are to be checked.
  std::set<std::string> touched_tables;

  void run() {
    CatalogCheck catalog(connection_, script_);
    DataGuard data(connection_, script_);
    TableRecorder recorder(connection_);
    for (const Statement& statement : script_.script.statements) {
      if (statement.skipped || statement.phase != Phase::transaction || catalog.replaces(statement)) continue;
      data.before(statement);
      // A generated file checks the foreign keys that its rebuilds affect, but its user may have added to it.
      recorder.is_on = !script_.is_generated() ||
                       (statement.effect.writes_rows() && !statement.effect.table.starts_with("mb_"));
      as_statement(file_, script_, statement, [&] { execute(statement, catalog.sql_of(statement)); });
      recorder.is_on = false;
      if (statement.effect.kind == TableEffect::Kind::rename && !script_.is_generated())
        recorder.tables.insert(folded(statement.effect.name));
      catalog.after(statement);
    }
    reset_settings();
    if (!script_.is_generated()) drop_temporary_objects();
    data.after_script();
    if (std::string warning = catalog.after_script(); !warning.empty())
      warnings.push_back(std::move(warning));
    touched_tables = std::move(recorder.tables);
  }

 private:
  void execute(const Statement& statement, const std::string& sql) {
    enable_actions(!script_.is_generated() && statement.effect.updates_or_deletes() &&
                   !statement.foreign_keys_off);
    if (!statement.pragma.empty()) pragmas_.insert(statement.pragma);
    if (script_.is_generated() && sql.starts_with("SELECT ") &&
        sql.find("AS \"mb_warning\"") != std::string::npos) {
      for (const Row& row : connection_.query(sql)) warnings.push_back(row[0].value_or(""));
    } else {
      connection_.execute(sql);
    }
  }

  /// A user's DELETE or UPDATE cascades as it does on other engines. The pragma for that does nothing inside
  /// a transaction, but this call works. Violations are put off, and left to the check at the end of the
  /// file.
  void enable_actions(bool enabled) {
    if (std::exchange(has_actions_, enabled) == enabled) return;
    library().db_config(connection_.handle(), SQLITE_DBCONFIG_ENABLE_FKEY, enabled ? 1 : 0, nullptr);
    connection_.execute(enabled ? "PRAGMA defer_foreign_keys = ON" : "PRAGMA defer_foreign_keys = OFF");
  }

  /// These pragmas change what later statements do, and no rollback undoes them.
  void reset_settings() {
    try {
      enable_actions(false);
      for (const std::string& pragma : std::exchange(pragmas_, {})) {
        if (pragma == "writable_schema") connection_.execute("PRAGMA writable_schema = RESET");
        if (is_one_of(pragma, {"case_sensitive_like", "ignore_check_constraints", "legacy_alter_table",
                               "query_only", "recursive_triggers", "reverse_unordered_selects"}))
          connection_.execute(fmt::format("PRAGMA {} = OFF", pragma));
      }
    } catch (const SqliteError& error) {
      log::detail("A setting could not be put back: " + error.message());
    }
  }

  void drop_temporary_objects() const {
    for (const Row& row : connection_.query("SELECT type, name FROM temp.sqlite_schema WHERE type <> 'index' "
                                            "AND name NOT GLOB 'sqlite_*'"))
      connection_.execute(fmt::format("DROP {} IF EXISTS temp.{}", row[0].value(), quote(row[1].value())));
  }

  DatabaseFile& file_;
  const Connection& connection_;
  const SqliteScript& script_;
  bool has_actions_ = false;
  std::set<std::string> pragmas_;
};

}  // namespace

void run_in_transaction(DatabaseFile& file, const SqliteScript& script) {
  const Connection& connection = file.connection();
  connection.execute("SAVEPOINT mb_script");
  ScriptRun first(file, script);
  first.run();
  // Only where there are violations is it worth going back to count those that were there before.
  if (const auto violations = find_violations(connection, first.touched_tables); !violations.empty()) {
    connection.execute("ROLLBACK TO mb_script");
    refuse_new_violations(connection, script.script, violations);
    ScriptRun(file, script).run();
  }
  connection.execute("RELEASE mb_script");
  for (const std::string& warning : first.warnings) log::info("  WARNING: " + warning);
}

void run_outside_transaction(DatabaseFile& file, const SqliteScript& script, Phase phase) {
  for (const Statement& statement : script.script.statements) {
    if (statement.phase == phase)
      as_statement(file, script, statement, [&] { file.run_alone(statement.sql); });
  }
}

}  // namespace mb::sqlite
