#include "database.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <cstdlib>

#include "project/store_lock.hpp"
#include "support/log.hpp"
#include "support/text.hpp"

namespace mb {
namespace {

constexpr Option connect_timeout_option{"--connect-timeout", "SECONDS",
                                        "Give up connecting after this long (10)"};
constexpr Option lock_timeout_option{"--lock-timeout", "SECONDS",
                                     "How long a statement may wait for a lock (3); 0 is for ever"};
constexpr Option lock_retries_option{"--lock-retries", "N", "How often to try again after that (5)"};
constexpr Option wait_option{"--wait", "SECONDS", "How long to wait for another push (900)"};

std::optional<double> number(const Invocation& invocation, const Option& option) {
  if (!invocation.has(option)) return std::nullopt;
  const std::string text = invocation.value(option);
  double value = 0;
  const auto [end, failure] = std::from_chars(text.data(), text.data() + text.size(), value);
  constexpr double largest = 1e6;
  if (failure == std::errc() && end == text.data() + text.size() && value >= 0 && value <= largest)
    return value;
  throw Error({}, fmt::format("{} takes a number from 0 to {:.0f}", option.names, largest),
              fmt::format("write it with no unit, as in {} 10", option.names), Exit::usage);
}

postgres::LockLimits limits_of(const Invocation& invocation) {
  const auto as_time = [](double seconds) {
    return postgres::milliseconds(std::lround(std::ceil(seconds * 1000)));
  };
  postgres::LockLimits limits;
  if (const auto seconds = number(invocation, lock_timeout_option)) limits.lock_timeout = as_time(*seconds);
  if (const auto count = number(invocation, lock_retries_option))
    limits.lock_retries = static_cast<int>(*count);
  if (const auto seconds = number(invocation, wait_option)) limits.wait = as_time(*seconds);
  return limits;
}

/// An unset shell variable must not quietly select another database, or none of the policies.
std::string nonempty_value(const Invocation& invocation, const Option& option) {
  std::string value(trim(invocation.value(option)));
  if (invocation.has(option) && value.empty()) {
    throw Error({}, fmt::format("{} is empty", option.names),
                "if a shell variable gives it, check that it is set", Exit::usage);
  }
  return value;
}

postgres::Connection connect(const Invocation& invocation) {
  std::string target = nonempty_value(invocation, db_url_option);
  const char* variable = std::getenv("DATABASE_URL");
  if (target.empty() && variable != nullptr) target = trim(variable);
  // As a variable, the default yields to the URL and to a service file.
  ::setenv("PGCONNECT_TIMEOUT", "10", 0);
  std::optional<std::chrono::seconds> timeout;
  if (const auto seconds = number(invocation, connect_timeout_option))
    timeout.emplace(std::lround(std::ceil(*seconds)));
  return postgres::Connection(target, timeout);
}

}  // namespace

std::vector<Option> with_connection_options(std::vector<Option> own) {
  own.insert(own.end(), {db_url_option, connect_timeout_option});
  return own;
}

std::vector<Option> with_locking_options(std::vector<Option> own) {
  own = with_connection_options(std::move(own));
  own.insert(own.end(), {lock_timeout_option, lock_retries_option, wait_option});
  return own;
}

Database::Database(const Invocation& invocation)
    : limits(limits_of(invocation)), connection(connect(invocation)) {
  log::detail("Connected to " + connection.description());
}

std::string chosen_env(const Invocation& invocation) { return nonempty_value(invocation, env_option); }

std::vector<postgres::Migration> load_migrations(Invocation& invocation) {
  const StoreLock lock(invocation.project());
  return postgres::read_migrations(postgres_project(invocation), invocation.diagnostics);
}

Json migration_json(const postgres::Migration& migration) {
  return {{"version", migration.version()}, {"name", migration.files.slug}, {"file", migration.path}};
}

}  // namespace mb
