// Reads a result through a cursor, a part at a time. The connection is idle while the sink has a part, so the
// sink may use it, and to abandon the rest costs one round trip.

#include <algorithm>

#include "postgres/connection.hpp"
#include "postgres/results.hpp"

namespace mb::rows::detail::postgres {
namespace {

constexpr std::size_t first_rows = 16;
constexpr std::size_t most_rows = 8192;
constexpr std::size_t bytes_per_part = std::size_t{1} << 20U;

std::string fetch_statement(std::size_t rows, const std::string& cursor) {
  return "FETCH " + std::to_string(rows) + " FROM " + cursor;
}

/// The parts grow step by step, as the first rows may be the small ones.
std::size_t next_part_rows(const PGresult* part, std::size_t rows) {
  return std::clamp<std::size_t>(bytes_per_part * rows / pq.resultMemorySize(part), 1,
                                 std::min(8 * rows, most_rows));
}

}  // namespace

void PostgresConnection::read_cursor(const std::string& cursor, const Statement& statement, ResultSink& sink,
                                     bool begins) {
  std::size_t rows = first_rows;
  Pipeline pipeline(session_);
  if (begins) pipeline.execute("BEGIN");
  pipeline.execute(("DECLARE " + cursor + " NO SCROLL CURSOR FOR " + statement.sql).c_str(), parameters_);
  const std::size_t first = pipeline.execute(fetch_statement(rows, cursor).c_str());
  pipeline.finish();
  Result part = pipeline.take(first);
  if (statement.table == nullptr) report_columns(part.get(), sink);
  while (true) {
    read_rows(part.get(), sink, 0, session_, types_);
    if (static_cast<std::size_t>(pq.ntuples(part.get())) < rows) return;
    rows = next_part_rows(part.get(), rows);
    part.reset();
    part = session_.execute(fetch_statement(rows, cursor).c_str(), {});
  }
}

void PostgresConnection::stream(Call call, ResultSink& sink) {
  make_ready();
  const Statement& statement = call.statement->statement();
  parameters_.bind(statement, call.arguments);
  const std::string cursor = "mb_cursor_" + std::to_string(++cursors_);
  const bool begins = session_.transaction_state() == TransactionState::none;
  const auto close_cursor = [&] {
    in_own_transaction_ = false;
    // The rollback that must follow a failure closes the cursor.
    if (begins || session_.transaction_state() == TransactionState::open) {
      control(begins ? "COMMIT" : "CLOSE " + cursor, false);
    }
  };
  const auto abandon = [&]() noexcept {
    try {
      close_cursor();
    } catch (...) {
      session_.close();
    }
  };

  in_own_transaction_ = begins;
  try {
    read_cursor(cursor, statement, sink, begins);
  } catch (const ServerError& error) {
    abandon();
    throw_error(error, {statement.table, &statement, false});
  } catch (...) {
    abandon();
    throw;
  }
  close_cursor();
}

}  // namespace mb::rows::detail::postgres
