#include "engines/sqlite/driver/driver.hpp"

#include <fmt/format.h>

#include "engines/sqlite/dialect/dialect.hpp"
#include "engines/sqlite/driver/data_loss.hpp"
#include "engines/sqlite/driver/executor.hpp"
#include "engines/sqlite/driver/history.hpp"
#include "sql/quote.hpp"
#include "support/log.hpp"
#include "support/text.hpp"

namespace mb::sqlite {
namespace {

using Clock = std::chrono::steady_clock;
using std::chrono::milliseconds;

milliseconds time_since(Clock::time_point start) {
  return std::chrono::duration_cast<milliseconds>(Clock::now() - start);
}

const SqliteScript& script_of(const PreparedScript& script) {
  return dynamic_cast<const SqliteScript&>(script);
}

/// For a statement that mb wrote.
bool alters_or_drops(const Statement& statement) {
  return statement.sql.starts_with("ALTER ") ||
         (statement.sql.starts_with("DROP ") && !statement.sql.starts_with("DROP TABLE temp."));
}

std::string rolled_back(const Script& script) {
  const Statement* outside = script.first_outside_transaction();
  if (outside == nullptr || outside->phase != Phase::before)
    return "this file was rolled back, and changed nothing";
  return fmt::format("this file was rolled back, but for line {}, which no transaction can hold",
                     outside->line);
}

class SqliteDriver final : public Driver {
 public:
  explicit SqliteDriver(DatabaseFile& file) : file_(file), connection_(file.connection()) {}

  const Dialect& dialect() const override { return sqlite::dialect(); }
  std::string history_name() const override { return "mb_history"; }

  History read_history() override {
    return file_.guarded([&] {
      connection_.execute("BEGIN");
      stamp_ = read_stamp(connection_);
      History history = sqlite::read_history(connection_);
      file_.roll_back();
      return history;
    });
  }

  std::map<std::string, StoredUndo> read_stored_undo() override {
    return file_.guarded([&] { return sqlite::read_stored_undo(connection_); });
  }

  std::unique_ptr<PreparedScript> prepare(ScriptSource source, Diagnostics& diagnostics) override {
    auto prepared = std::make_unique<SqliteScript>();
    Script& script = prepared->script = read_script(std::exchange(source.text, {}), source.file);
    const auto read_steps = std::exchange(source.read_steps, {});
    prepared->source = std::move(source);
    if (prepared->is_generated()) {
      if (std::ranges::none_of(script.statements, alters_or_drops)) return prepared;
      for (ChangeList& step : read_steps())
        std::ranges::move(step.changes, std::back_inserter(prepared->changes));
      return prepared;
    }
    skip_dumped_tables(script);
    const Statement* outside = script.first_outside_transaction();
    if (prepared->source.kind == ScriptKind::policy && outside != nullptr) {
      throw Error(script.where(*outside),
                  "a policy file runs as one transaction, which this statement cannot be part of",
                  "move it to a migration");
    }
    if (script.delayed_commit != 0) {
      diagnostics.warning({script.file, script.delayed_commit, 1},
                          "this COMMIT is put off, so that the file is applied wholly or not at all",
                          "to commit here, move what follows to a second file");
    }
    return prepared;
  }

  void guard_data(PreparedScript& prepared, const Consent& consent,
                  std::set<std::string>& used_names) override {
    auto& script = dynamic_cast<SqliteScript&>(prepared);
    script.consent = consent;
    file_.guarded([&] { DataGuard(connection_, script).look_ahead(used_names); });
  }

  std::optional<milliseconds> apply(const PendingScript& pending) override {
    const SqliteScript& script = script_of(*pending.script);
    if (!begin_if_current()) return std::nullopt;
    log::detail(fmt::format("Running {}: {}", script.script.file,
                            counted(script.script.statements.size(), "statement")));
    const Clock::time_point start = Clock::now();
    bool is_current = true;
    run_or_explain(
        script, rolled_back(script.script),
        [&] { is_current = run_and_record(script, pending.entry, start); },
        [&](const std::string& error) { try_to_record_failure(pending.entry, time_since(start), error); });
    if (!is_current) return std::nullopt;
    run_or_explain(script, "the rest of this file is committed and recorded, so run this statement by hand",
                   [&] {
                     run_outside_transaction(file_, script, Phase::after);
                     if (!script.is_generated()) detach_databases();
                   });
    return time_since(start);
  }

  void apply_policy(const PreparedScript& prepared) override {
    const SqliteScript& script = script_of(prepared);
    run_or_explain(script, "the policy file was rolled back; the migrations stay applied", [&] {
      file_.begin();
      run_in_transaction(file_, script);
      file_.commit();
    });
  }

  bool dry_run(const std::vector<PendingScript>& scripts,
               const std::function<void(const Pushed&)>& on_script) override {
    if (!begin_if_current()) return false;
    for (const PendingScript& pending : scripts) {
      const SqliteScript& script = script_of(*pending.script);
      const Clock::time_point start = Clock::now();
      run_or_explain(script, "this was a dry run, so nothing was changed", [&] {
        if (pending.entry.migration != nullptr) create_history(connection_);
        run_in_transaction(file_, script);
      });
      const Statement* outside = script.script.first_outside_transaction();
      on_script(
          {pending.entry.migration, time_since(start),
           outside != nullptr ? fmt::format("line {} cannot run inside a transaction", outside->line) : ""});
    }
    file_.roll_back();
    return true;
  }

  void record(const std::function<std::vector<HistoryEntry>(const History&)>& choose) override {
    file_.throw_if_missing();
    file_.guarded([&] {
      file_.begin();
      create_history(connection_);
      for (const HistoryEntry& entry : choose(sqlite::read_history(connection_)))
        record_success(connection_, entry, {});
      file_.commit();
    });
  }

 private:
  /// Takes the write lock, unless someone else has changed the history since it was read.
  bool begin_if_current() {
    return file_.guarded([&] {
      file_.begin();
      const bool is_current = read_stamp(connection_) == stamp_;
      if (!is_current) file_.roll_back();
      return is_current;
    });
  }

  /// It starts with the write lock. False when it had to let go of that, and someone else got in between.
  bool run_and_record(const SqliteScript& script, const HistoryEntry& entry, Clock::time_point start) {
    const Statement* outside = script.script.first_outside_transaction();
    if (outside != nullptr && outside->phase == Phase::before) {
      file_.roll_back();
      run_outside_transaction(file_, script, Phase::before);
      if (!begin_if_current()) return false;
    }
    create_history(connection_);
    run_in_transaction(file_, script);
    record_success(connection_, entry, time_since(start));
    std::string stamp = read_stamp(connection_);
    file_.commit();
    stamp_ = std::move(stamp);
    return true;
  }

  /// Rolls back when `action` fails, and adds `aftermath` to the error. `on_fault` hears of a failure that is
  /// the script's own, rather than one of the file, its lock or the user's consent.
  void run_or_explain(const SqliteScript& script, const std::string& aftermath,
                      const std::function<void()>& action,
                      const std::function<void(const std::string&)>& on_fault = {}) {
    bool is_fault = true;
    try {
      file_.guarded([&] {
        try {
          action();
        } catch (const SqliteError&) {
          is_fault = false;
          throw;
        }
      });
    } catch (const Error& error) {
      std::vector<Diagnostic> diagnostics = error.diagnostics();
      Diagnostic& first = diagnostics.at(0);
      if (first.where.file.empty()) first.where = {script.script.file};
      first.help = fmt::format("{}\n{}", aftermath, first.help);
      if (on_fault && is_fault && error.exit() == Exit::failed)
        on_fault(first.message.substr(0, first.message.find("\n  STATEMENT")));
      throw Error(std::move(diagnostics), error.exit());
    }
  }

  /// The failure itself matters more than its record.
  void try_to_record_failure(const HistoryEntry& entry, milliseconds duration, const std::string& error) {
    try {
      if (!begin_if_current()) return;
      create_history(connection_);
      record_failure(connection_, entry, duration, error);
      file_.commit();
    } catch (const Error& problem) {
      file_.roll_back();
      log::detail("The failure could not be recorded: " + problem.diagnostics().at(0).message);
    }
  }

  void detach_databases() const {
    for (const Row& row : connection_.query("SELECT name FROM pragma_database_list WHERE seq > 1"))
      connection_.execute("DETACH " + quote(row[0].value()));
  }

  DatabaseFile& file_;
  const Connection& connection_;
  /// The stamp of the history as this driver last saw it.
  std::string stamp_;
};

}  // namespace

std::unique_ptr<Driver> make_driver(DatabaseFile& file) { return std::make_unique<SqliteDriver>(file); }

}  // namespace mb::sqlite
