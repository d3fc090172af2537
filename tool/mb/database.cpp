#include "database.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <cstdlib>

#include "engines/list.hpp"
#include "migrate/folder.hpp"
#include "project/store_lock.hpp"
#include "support/log.hpp"
#include "support/ranges.hpp"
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

LockLimits limits_of(const Invocation& invocation) {
  const auto as_time = [](double seconds) {
    return std::chrono::milliseconds(std::lround(std::ceil(seconds * 1000)));
  };
  LockLimits limits;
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

std::unique_ptr<Session> connect(const Invocation& invocation, Access access) {
  ConnectOptions options{access, limits_of(invocation)};
  if (const auto seconds = number(invocation, connect_timeout_option))
    options.timeout.emplace(std::lround(std::ceil(*seconds)));
  return url_engine(invocation).connect(database_url(invocation), options);
}

Error engine_not_in_project(const Invocation& invocation, const Engine& engine,
                            const std::vector<const Engine*>& configured) {
  std::vector<std::string> examples;
  for (const Engine* own : configured)
    examples.push_back(fmt::format("--db-url {}", own->url_forms().example));
  const std::string help = join(examples, "\nor with ");
  const std::string url = database_url(invocation);
  const std::string_view source = invocation.has(db_url_option) ? db_url_option.names : "DATABASE_URL";
  if (url.empty()) return {{}, "no database is named", "name one in DATABASE_URL, or with " + help};
  if (!has_scheme_of(engine, url))
    return {{},
            fmt::format("{} is not a URL of this project's engines", source),
            "name the database with " + help};
  return {{},
          fmt::format("{} names a {} database, but this project's `engines` does not have {}", source,
                      engine.dialect().info().title, engine.name()),
          fmt::format("name another database with {}\nor add \"{}\" to `engines` in .mb/config.toml, and run "
                      "`mb generate`",
                      help, engine.name())};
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

std::string database_url(const Invocation& invocation) {
  std::string url = nonempty_value(invocation, db_url_option);
  const char* variable = std::getenv("DATABASE_URL");
  if (url.empty() && variable != nullptr) url = trim(variable);
  return url;
}

const Engine& url_engine(const Invocation& invocation) { return engine_of_url(database_url(invocation)); }

const Engine& database_engine(Invocation& invocation) {
  const std::vector<const Engine*> configured = configured_engines(invocation.project().config);
  const Engine& engine = url_engine(invocation);
  if (!holds(configured, &engine)) throw engine_not_in_project(invocation, engine, configured);
  return engine;
}

EngineProject database_project(Invocation& invocation) {
  return {invocation.project(), &database_engine(invocation).dialect()};
}

Database::Database(const Invocation& invocation, Access access) : session(connect(invocation, access)) {
  log::detail("Connected to " + session->description());
}

std::string chosen_env(const Invocation& invocation) { return nonempty_value(invocation, env_option); }

std::vector<Migration> load_migrations(Invocation& invocation) {
  const StoreLock lock(invocation.project());
  return read_migrations(database_project(invocation), invocation.diagnostics);
}

Json migration_json(const Migration& migration) {
  return {{"version", migration.version}, {"name", migration.name}, {"file", migration.path}};
}

}  // namespace mb
