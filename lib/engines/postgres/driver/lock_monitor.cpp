#include "engines/postgres/driver/lock_monitor.hpp"

#include <fmt/format.h>

#include "support/log.hpp"
#include "support/text.hpp"

namespace mb::postgres {

using namespace std::chrono_literals;

std::string describe_sessions(Connection& connection, const std::string& pids) {
  // A query is cut at its first string, as that may be a password or someone's data.
  const Rows rows = connection.query(fmt::format(R"(
SELECT DISTINCT p.pid,
       concat_ws(', ', 'user ' || usename, 'application ' || nullif(application_name, ''), 'from ' || host(client_addr),
                 state || ' for ' || floor(extract(epoch FROM clock_timestamp() - state_change)) || ' s'),
       left(regexp_replace(regexp_replace(query, '[''$].*', '...'), '[[:space:]]+', ' ', 'g'), 100)
FROM ({}) p (pid) LEFT JOIN pg_catalog.pg_stat_activity a USING (pid) ORDER BY 1 LIMIT 5)",
                                                 pids));
  std::vector<std::string> sessions;
  for (int row = 0; row < rows.size(); ++row) {
    const std::string query = rows.text(row, 2);
    sessions.push_back(rows.number(row, 0) == 0
                           ? "a prepared transaction (see pg_prepared_xacts)"
                           : fmt::format("pid {} ({}{}{})", rows.text(row, 0), rows.text(row, 1),
                                         query.empty() ? "" : ": ", query));
  }
  return join(sessions, " and ");
}

LockMonitor::LockMonitor(Connection& connection, std::string backend, milliseconds first_look,
                         std::function<std::string(std::size_t)> label)
    : connection_(connection),
      backend_(std::move(backend)),
      first_look_(first_look),
      label_(std::move(label)) {
  connection_.on_wait = [this](std::size_t statement) { tick(statement); };
}

std::string LockMonitor::look() {
  if (observer_failed_) return {};
  try {
    if (!observer_) observer_.emplace(connection_.target(), 3s).response_timeout = 2s;
    return describe_sessions(
        *observer_,
        "SELECT unnest(pg_blocking_pids(pid)) FROM pg_catalog.pg_stat_activity WHERE " + backend_);
  } catch (const Error& error) {
    log::detail(fmt::format("Cannot see who holds locks: {}", error.diagnostics().at(0).message));
    observer_failed_ = true;
    return {};
  }
}

void LockMonitor::tick(std::size_t statement) {
  const Clock::time_point now = Clock::now();
  if (std::string label = label_(statement); label != watched_) {
    watched_ = std::move(label);
    since_ = now;
    next_look_ = now + first_look_;
    blocked_ = false;
    reporter_.emplace();
  }
  if (now >= next_look_) {
    next_look_ = now + 500ms;
    std::string seen = look();
    blocked_ = !seen.empty();
    if (blocked_) blockers_ = std::move(seen);
  }
  reporter_->tick(
      fmt::format("{}: {}", watched_, blocked_ ? "waiting for a lock held by " + blockers_ : "still running"),
      now - since_);
}

}  // namespace mb::postgres
