#include "postgres/server/lone_statement.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "postgres/server/interrupt.hpp"
#include "postgres/server/statements.hpp"
#include "postgres/server/watch.hpp"
#include "support/log.hpp"

namespace mb::postgres {

using namespace std::chrono_literals;

LoneStatement::LoneStatement(Turns& turns, const Script& script, std::size_t statement, std::string tag)
    : turns_(turns),
      script_(script),
      statement_(statement),
      tag_(std::move(tag)),
      work_(script.statements.at(statement).index) {}

/// Those of the table, for a build; the one that is named, for a drop. Names resolve as the file's would.
std::vector<LoneStatement::FoundIndex> LoneStatement::find_indexes() const {
  if (!work_) return {};
  const bool builds = !work_->table.empty();
  std::string sql = "BEGIN;";
  for (const std::string& setting : settings_before(script_, statement_)) sql += setting + ";";
  sql += fmt::format(
      "SELECT format('%I.%I', n.nspname, c.relname), {}, i.indisvalid FROM pg_catalog.pg_index i "
      "JOIN pg_catalog.pg_class c ON c.oid = i.indexrelid JOIN pg_catalog.pg_namespace n ON n.oid = "
      "c.relnamespace "
      "WHERE {} = to_regclass({}) "
      "AND NOT EXISTS (SELECT FROM pg_catalog.pg_stat_progress_create_index p WHERE p.index_relid = c.oid "
      "AND p.datname = current_database() AND NOT i.indisvalid AND {}); ROLLBACK",
      !builds ? "true"
      : work_->name.empty()
          ? "false"
          : fmt::format("c.relname = (parse_ident({}))[1]::name", server_literal(work_->name)),
      builds ? "i.indrelid" : "i.indexrelid", server_literal(builds ? work_->table : work_->name),
      work_->name.empty());
  try {
    const Rows rows = turns_.connection().query(sql);
    std::vector<FoundIndex> indexes;
    for (int row = 0; row < rows.size(); ++row) {
      indexes.push_back({rows.text(row, 0), rows.flag(row, 1), rows.flag(row, 2)});
    }
    return indexes;
  } catch (const ServerError& error) {
    turns_.connection().roll_back();
    Fault fault = error.fault();
    fault.position = 0;
    throw StatementFailure{std::move(fault), statement_};
  }
}

bool LoneStatement::has_effect(const std::vector<FoundIndex>& indexes) const {
  if (!work_) return false;
  if (work_->table.empty()) return indexes.empty();
  return std::ranges::any_of(indexes, [](const FoundIndex& index) { return index.is_ours && index.valid; });
}

void LoneStatement::drop(const FoundIndex& index) const {
  log::info(fmt::format("  dropping the invalid index {}, which a failed build has left", index.name));
  // In the statement's place, so that it runs as the same role, and a failure names that line.
  Script script = script_;
  script.statements[statement_].sql = "DROP INDEX CONCURRENTLY IF EXISTS " + index.name;
  run_alone(turns_, script, statement_, tag_);
}

std::optional<bool> LoneStatement::did_finish() {
  // Behind a pooler the lock goes when a client dies, while its statement runs on.
  turns_.wait_until_clear([&] {
    const std::string running = describe_sessions(
        turns_.connection(),
        fmt::format("SELECT pid FROM pg_catalog.pg_stat_activity WHERE state = 'active' AND datname = "
                    "current_database() AND starts_with(query, {})",
                    server_literal(tag_)));
    return running.empty() ? "" : "the statement of an earlier push, " + running;
  });
  if (script_.statements[statement_].repeatable) return false;
  if (!work_ || work_->name.empty()) return std::nullopt;
  return has_effect(find_indexes());
}

bool LoneStatement::prepare() {
  before_ = find_indexes();
  for (const FoundIndex& index : before_) {
    if (!work_->table.empty() && index.is_ours && !index.valid) drop(index);
  }
  return has_effect(before_);
}

void LoneStatement::run() { run_alone(turns_, script_, statement_, tag_); }

void LoneStatement::clean_up() {
  if (!work_ || work_->table.empty()) return;
  // After Ctrl-C there is no waiting for the transactions that held up the build.
  Connection& connection = turns_.connection();
  const std::optional<milliseconds> patience = std::exchange(connection.patience, interrupted() ? 1s : 30s);
  try {
    for (const FoundIndex& index : find_indexes()) {
      const bool is_new = std::ranges::count(before_, index.name, &FoundIndex::name) == 0;
      if (!index.valid && (work_->name.empty() ? is_new : index.is_ours)) drop(index);
    }
  } catch (const StatementFailure&) {
    log::info(work_->name.empty() ? "  an invalid index may be left: drop it by hand"
                                  : "  an invalid index may be left, which the next run drops");
  }
  connection.patience = patience;
}

}  // namespace mb::postgres
