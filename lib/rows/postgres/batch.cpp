// Sends many calls, or one call with the check of its statement, in one round trip.

#include "postgres/connection.hpp"

namespace mb::rows::detail::postgres {
namespace {

/// The answers to this many calls are held in memory.
constexpr std::size_t calls_per_round_trip = 4096;

}  // namespace

PostgresConnection::Queued PostgresConnection::queue(Pipeline& pipeline, const Statement& statement,
                                                     const Plan& plan) {
  Queued queued;
  if (plan.step == Step::prepare_and_run) pipeline.prepare(plan.name, statement.sql.c_str(), parameters_);
  if (plan.step == Step::check_and_run) {
    pipeline.execute("SAVEPOINT mb_check");
    queued.check = pipeline.describe(plan.name);
    pipeline.execute("RELEASE mb_check");
  }
  queued.result = plan.step == Step::run_unprepared ? pipeline.execute(statement.sql.c_str(), parameters_)
                                                    : pipeline.execute_prepared(plan.name, parameters_);
  return queued;
}

bool PostgresConnection::undo_failed_check(const Pipeline& pipeline, const Queued& queued) {
  const ServerError* const error = queued.check ? pipeline.error_at(*queued.check) : nullptr;
  // A check also waits for locks, and so may meet a timeout or a deadlock, which the caller must see.
  if (error == nullptr || error->code.starts_with("40") || error->code.starts_with('5')) return false;
  statements_.forget_all();
  session_.execute("ROLLBACK TO mb_check; RELEASE mb_check");
  return true;
}

std::size_t PostgresConnection::run_pipelined(std::span<const Call> calls, std::span<std::size_t> counts) {
  const Statement* blamed = nullptr;
  try {
    statements_.tidy();
    Pipeline pipeline(session_);
    std::vector<Queued> queued;
    for (const Call& call : calls.first(std::min(calls.size(), calls_per_round_trip))) {
      const Statement& statement = call.statement->statement();
      if (is_script(statement)) break;
      parameters_.bind(statement, call.arguments);
      queued.push_back(
          queue(pipeline, statement, statements_.plan(*call.statement, parameters_.types(), false)));
    }
    pipeline.finish();
    for (std::size_t at = 0; at < queued.size(); ++at) {
      blamed = &calls[at].statement->statement();
      if (undo_failed_check(pipeline, queued[at])) return at;
      counts[at] = changed_rows(pipeline.take(queued[at].result).get());
    }
    return queued.size();
  } catch (const ServerError& error) {
    // The server has skipped what was to be prepared after the failure.
    statements_.forget_all();
    if (blamed != nullptr && may_be_stale(error, {})) recover_from_stale(error, *blamed);
    throw_error(error, {blamed != nullptr ? blamed->table : nullptr, blamed, false});
  }
}

void PostgresConnection::run_batch(std::span<const Call> calls, std::span<std::size_t> counts) {
  make_ready();
  for (std::size_t done = 0; done < calls.size();) {
    // A pipeline takes no text of several statements.
    if (is_script(calls[done].statement->statement())) {
      counts[done] = run(calls[done], nullptr);
      ++done;
    } else {
      done += run_pipelined(calls.subspan(done), counts.subspan(done));
    }
  }
}

}  // namespace mb::rows::detail::postgres
