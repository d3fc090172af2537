#include "engines/postgres/driver/driver.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "engines/postgres/dialect/dialect.hpp"
#include "engines/postgres/driver/data_loss.hpp"
#include "engines/postgres/driver/dry_run.hpp"
#include "engines/postgres/driver/executor.hpp"
#include "engines/postgres/driver/generated.hpp"
#include "support/log.hpp"
#include "support/text.hpp"

namespace mb::postgres {
namespace {

struct PostgresScript final : PreparedScript {
  Script script;

  bool has_statements() const override { return !script.statements.empty(); }
};

const Script& script_of(const PreparedScript& prepared) {
  return dynamic_cast<const PostgresScript&>(prepared).script;
}

/// These extensions exist only on Supabase's own servers, and a dump of any project names them.
void skip_hosted_extensions(Script& script) {
  for (Statement& statement : script.statements) {
    const std::string words = replace_all(lower_case(statement.sql.substr(0, 80)), "\"", "") + " ";
    for (const char* name : {"pg_graphql", "pg_net", "pgjwt", "pgsodium", "supabase_vault"}) {
      if (words.starts_with(fmt::format("create extension if not exists {} ", name)) ||
          words.starts_with(fmt::format("comment on extension {} ", name))) {
        statement.skipped = true;
      }
    }
  }
}

void check_policy(const Script& script) {
  if (script.is_atomic()) return;
  const auto alone = std::ranges::find(script.parts, true, &Part::alone);
  throw Error(script.where((alone != script.parts.end() ? *alone : script.parts[1]).first),
              "a policy file runs as one transaction, which this statement cannot be part of",
              "move it to a migration");
}

void warn_of_migration(const Script& script, ScriptKind kind, Diagnostics& diagnostics) {
  if (script.carriage_return != 0 && kind == ScriptKind::hand_written) {
    diagnostics.warning(
        {script.file, script.carriage_return, 1},
        "this file mixes line ends, so the carriage return in this statement's text is kept as data",
        "if it is not meant, save the file with one kind of line end");
  }
  if (script.delayed_commit != 0) {
    diagnostics.warning({script.file, script.delayed_commit, 1},
                        "this COMMIT is put off, so that the file is applied wholly or not at all",
                        "to commit here, and so let go of the locks, move what follows to a second file");
  }
}

/// What records an entry for which nothing is run.
std::string entry_sql(const Connection& connection, const HistoryEntry& entry) {
  // The other tool's row stays as it is.
  if (entry.action == "adopt") return success_sql(attempt_on(connection, entry), {});
  Script script;
  try {
    if (entry.migration != nullptr) script = read_script(entry.migration->text, entry.migration->path);
  } catch (const Error&) {  // NOLINT(bugprone-empty-catch): a file that push refuses can still be run by hand
  }
  const Attempt attempt = attempt_on(connection, entry, script);
  return version_sql(attempt) + success_sql(attempt, {});
}

class PostgresDriver final : public Driver {
 public:
  PostgresDriver(Connection& connection, const LockLimits& limits, ServerKind server)
      : connection_(connection), lock_(connection, limits), server_(server) {}

  const Dialect& dialect() const override { return postgres::dialect(); }
  std::string history_name() const override { return "mb.history"; }

  History read_history() override {
    history_ = postgres::read_history(connection_);
    return history_.versions;
  }

  std::optional<History> read_history_if_permitted(Diagnostics& diagnostics) override {
    try {
      return read_history();
    } catch (const ServerError& error) {
      if (error.sql_error().code != "42501") throw;
      diagnostics.warning(
          {},
          fmt::format("the history cannot be read, so a pending migration will look like drift: {}",
                      error.sql_error().message),
          "grant this role USAGE on the schemas mb and supabase_migrations, and SELECT on their tables");
      return std::nullopt;
    }
  }

  std::map<std::string, StoredUndo> read_stored_undo() override {
    return postgres::read_stored_undo(connection_, history_);
  }

  std::map<std::string, std::string> read_foreign_statements(
      const std::vector<std::string>& versions) override {
    return postgres::read_foreign_statements(connection_, history_, versions);
  }

  std::unique_ptr<PreparedScript> prepare(ScriptSource source, Diagnostics& diagnostics) override {
    using enum ScriptKind;
    auto prepared = std::make_unique<PostgresScript>();
    Script& script = prepared->script = read_script(source.text, source.file);
    const ScriptKind kind = source.kind;
    const bool is_migration = kind == generated || kind == manual || kind == hand_written;
    if (kind == policy) check_policy(script);
    if (is_migration) warn_of_migration(script, kind, diagnostics);
    if (kind == hand_written) skip_dumped_history(script);
    std::vector<ChangeList> steps;
    if (kind == generated || kind == planned_undo) steps = source.read_steps();
    if (!steps.empty()) {
      protect_generated(
          script, source.text,
          {std::move(steps.back().changes), std::move(source.allowed_changes), source.only_warns});
    }
    if (is_migration && server_ == ServerKind::throw_away) skip_hosted_extensions(script);
    script.down_file = std::move(source.down_file);
    return prepared;
  }

  void guard_data(PreparedScript& script, const Consent& consent,
                  std::set<std::string>& used_names) override {
    postgres::guard_data(connection_, dynamic_cast<PostgresScript&>(script).script, consent, used_names);
  }

  std::optional<milliseconds> apply(const PendingScript& pending) override {
    if (!history_.has_tables()) {
      const History before = history_.versions;
      ensure_history(lock_, history_);
      if (history_.versions != before) return std::nullopt;
    }
    const Script& script = script_of(*pending.script);
    const Attempt attempt = attempt_on(connection_, pending.entry, script);
    if (pending.entry.migration != nullptr) {
      log::detail(fmt::format("Applying {}: {} in {}", pending.entry.migration->file_name(),
                              counted(attempt.statements.size(), "statement"),
                              counted(script.parts.size(), "part")));
    }
    return apply_script(lock_, script, attempt, pending.partly_run, history_.stamp);
  }

  void apply_policy(const PreparedScript& script) override {
    apply_unrecorded(lock_, script_of(script),
                     "the policy file was rolled back; the migrations stay applied");
  }

  bool dry_run(const std::vector<PendingScript>& scripts,
               const std::function<void(const Pushed&)>& on_script) override {
    std::vector<PendingFile> files;
    for (const PendingScript& pending : scripts)
      files.push_back({pending.entry.migration, &script_of(*pending.script), pending.partly_run});
    return postgres::dry_run(lock_, history_, files, on_script);
  }

  void record(const std::function<std::vector<HistoryEntry>(const History&)>& choose) override {
    // The history that was read keeps its stamp, so that a plan made from it is made again.
    HistoryTables history = history_;
    ensure_history(lock_, history);
    try {
      while (lock_.begin({}, stamp_sql) != history.stamp) {
        connection_.roll_back();
        history = postgres::read_history(connection_);
      }
      std::string sql;
      for (const HistoryEntry& entry : choose(history.versions)) sql += entry_sql(connection_, entry);
      connection_.query(sql + "COMMIT");
    } catch (const Error&) {
      connection_.roll_back();
      throw;
    }
  }

 private:
  Connection& connection_;
  MigrationLock lock_;
  ServerKind server_;
  HistoryTables history_;
};

}  // namespace

std::unique_ptr<Driver> make_driver(Connection& connection, const LockLimits& limits, ServerKind server) {
  return std::make_unique<PostgresDriver>(connection, limits, server);
}

}  // namespace mb::postgres
