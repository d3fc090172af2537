#pragma once

// What the `db` commands share.

#include <vector>

#include "command.hpp"
#include "engine/engine.hpp"
#include "support/interrupt.hpp"

namespace mb {

inline constexpr Option db_url_option{"--db-url", "URL",
                                      "The database; by default DATABASE_URL, else the PG* variables"};
inline constexpr Option env_option{"--env", "NAME", "Run .mb/policy/NAME.sql after the migrations"};
inline constexpr Option allow_change_option{
    "--allow-change", "OBJECT", "Go ahead though a generated migration changes OBJECT without naming it",
    Occurs::repeated};

/// `own`, and the options of a command that connects.
std::vector<Option> with_connection_options(std::vector<Option> own = {});
/// The same, and those of a command that takes locks.
std::vector<Option> with_locking_options(std::vector<Option> own = {});

/// The value of `db_url_option`, else of DATABASE_URL; empty when there is neither.
std::string database_url(const Invocation& invocation);
/// The engine that the URL names, whatever the config says.
const Engine& url_engine(const Invocation& invocation);
/// The same, but it throws unless the project has that engine.
const Engine& database_engine(Invocation& invocation);
EngineProject database_project(Invocation& invocation);

/// The connection that the options name. From when it is open, Ctrl-C cancels the work in the database.
struct Database {
  Database(const Invocation& invocation, Access access);

  Driver& driver() const { return session->driver(); }

  std::unique_ptr<Session> session;
  InterruptScope interrupts;
};

/// The value of `env_option`; empty when it was not given.
std::string chosen_env(const Invocation& invocation);
/// Takes the StoreLock, and lets go of it.
std::vector<Migration> load_migrations(Invocation& invocation);
/// `version`, `name` and `file`, for a JSON result.
Json migration_json(const Migration& migration);

}  // namespace mb
