#include "engines/postgres/driver/non_transactional_statement.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "engines/postgres/driver/lock_monitor.hpp"
#include "engines/postgres/driver/statements.hpp"
#include "support/interrupt.hpp"
#include "support/log.hpp"

namespace mb::postgres {

using namespace std::chrono_literals;

NonTransactionalStatement::NonTransactionalStatement(MigrationLock& migration_lock, const Script& script,
                                                     std::size_t statement, std::string tag)
    : migration_lock_(migration_lock),
      script_(script),
      statement_(statement),
      tag_(std::move(tag)),
      work_(script.statements.at(statement).index) {}

Rows NonTransactionalStatement::look(const std::string& sql) const {
  std::string start = "BEGIN;" + migration_lock_.settings_sql();
  for (const std::string& setting : settings_before(script_, statement_)) start += setting + ";";
  try {
    migration_lock_.connection().query(start);
    return migration_lock_.connection().query(sql + "; ROLLBACK");
  } catch (const ServerError& error) {
    migration_lock_.connection().roll_back();
    SqlError sql_error = error.sql_error();
    sql_error.position = 0;
    throw StatementFailure{std::move(sql_error), statement_};
  }
}

std::optional<bool> NonTransactionalStatement::is_half_detached() const {
  const DetachWork& work = *script_.statements[statement_].detach;
  const Rows rows = look(fmt::format(
      "SELECT inhdetachpending FROM pg_catalog.pg_inherits WHERE inhparent = to_regclass({}) AND inhrelid = "
      "to_regclass({})",
      server_literal(work.table), server_literal(work.partition)));
  return rows.size() == 0 ? std::nullopt : std::optional(rows.flag(0, 0));
}

/// Those of the table, for a build; the one that is named, for a drop. Names resolve as the file's would.
std::vector<NonTransactionalStatement::FoundIndex> NonTransactionalStatement::find_indexes() const {
  if (!work_) return {};
  const bool builds = !work_->table.empty();
  const Rows rows = look(fmt::format(
      "SELECT format('%I.%I', n.nspname, c.relname), {}, i.indisvalid FROM pg_catalog.pg_index i "
      "JOIN pg_catalog.pg_class c ON c.oid = i.indexrelid JOIN pg_catalog.pg_namespace n ON n.oid = "
      "c.relnamespace "
      "WHERE {} = to_regclass({}) "
      "AND NOT EXISTS (SELECT FROM pg_catalog.pg_stat_progress_create_index p WHERE p.index_relid = c.oid "
      "AND p.datname = current_database() AND NOT i.indisvalid AND {})",
      !builds ? "true"
      : work_->name.empty()
          ? "false"
          : fmt::format("c.relname = (parse_ident({}))[1]::name", server_literal(work_->name)),
      builds ? "i.indrelid" : "i.indexrelid", server_literal(builds ? work_->table : work_->name),
      work_->name.empty()));
  std::vector<FoundIndex> indexes;
  for (int row = 0; row < rows.size(); ++row)
    indexes.push_back({rows.text(row, 0), rows.flag(row, 1), rows.flag(row, 2)});
  return indexes;
}

bool NonTransactionalStatement::has_effect(const std::vector<FoundIndex>& indexes) const {
  if (!work_) return false;
  if (work_->table.empty()) return indexes.empty();
  return std::ranges::any_of(indexes, [](const FoundIndex& index) { return index.is_ours && index.valid; });
}

void NonTransactionalStatement::drop(const FoundIndex& index) const {
  log::info(fmt::format("  dropping the invalid index {}, which a failed build has left", index.name));
  // In the statement's place, so that it runs as the same role, and a failure names that line.
  Script script = script_;
  script.statements[statement_].sql = "DROP INDEX CONCURRENTLY IF EXISTS " + index.name;
  run_alone(migration_lock_, script, statement_, tag_);
}

std::optional<bool> NonTransactionalStatement::did_finish() {
  // Behind a pooler the lock goes when a client dies, while its statement runs on.
  migration_lock_.wait_until_clear([&] {
    const std::string running = describe_sessions(
        migration_lock_.connection(),
        fmt::format("SELECT pid FROM pg_catalog.pg_stat_activity WHERE state = 'active' AND datname = "
                    "current_database() AND starts_with(query, {})",
                    server_literal(tag_)));
    return running.empty() ? "" : "the statement of an earlier push, " + running;
  });
  if (script_.statements[statement_].repeatable) return false;
  if (script_.statements[statement_].detach) return !is_half_detached().has_value();
  if (!work_ || work_->name.empty()) return std::nullopt;
  return has_effect(find_indexes());
}

bool NonTransactionalStatement::prepare() {
  for (const std::string& guard : script_.statements[statement_].guards) look(guard);
  if (script_.statements[statement_].detach) return !is_half_detached().has_value();
  before_ = find_indexes();
  for (const FoundIndex& index : before_) {
    if (!work_->table.empty() && index.is_ours && !index.valid) drop(index);
  }
  return has_effect(before_);
}

void NonTransactionalStatement::run() {
  const std::optional<DetachWork>& detach = script_.statements[statement_].detach;
  if (!detach || !is_half_detached().value_or(false))
    return run_alone(migration_lock_, script_, statement_, tag_);
  // The first of its two transactions has committed, and the server refuses to begin again.
  Script script = script_;
  script.statements[statement_].sql =
      fmt::format("ALTER TABLE {} DETACH PARTITION {} FINALIZE", detach->table, detach->partition);
  run_alone(migration_lock_, script, statement_, tag_);
}

void NonTransactionalStatement::clean_up() {
  if (!work_ || work_->table.empty()) return;
  // After Ctrl-C there is no waiting for the transactions that held up the build.
  Connection& connection = migration_lock_.connection();
  const std::optional<milliseconds> response_timeout =
      std::exchange(connection.response_timeout, interrupted() ? 1s : 30s);
  try {
    for (const FoundIndex& index : find_indexes()) {
      const bool is_new = std::ranges::count(before_, index.name, &FoundIndex::name) == 0;
      if (!index.valid && (work_->name.empty() ? is_new : index.is_ours)) drop(index);
    }
  } catch (const StatementFailure&) {
    log::info(work_->name.empty() ? "  an invalid index may be left: drop it by hand"
                                  : "  an invalid index may be left, which the next run drops");
  }
  connection.response_timeout = response_timeout;
}

}  // namespace mb::postgres
