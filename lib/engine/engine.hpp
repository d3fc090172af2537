#pragma once

// A kind of database that mb can serve: its dialect, and the ways to reach a database of that kind.
// `engines/list.hpp` has those that mb was built with.

#include <chrono>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "engine/dialect.hpp"
#include "engine/driver.hpp"

namespace mb {

class Inspector;

/// One connection to a database. Its driver and its inspectors share it, and must not outlive it.
class Session {
 public:
  virtual ~Session() = default;

  virtual Driver& driver() = 0;
  /// One consistent view of the database. Do not use the driver while it exists.
  virtual std::unique_ptr<Inspector> inspect() = 0;
  /// The database, for messages. It holds no password.
  virtual std::string description() const = 0;
};

/// What a command may do to the database. Only an engine whose databases are files tells these apart.
enum class Access { read, write, create };

struct ConnectOptions {
  Access access = Access::read;
  LockLimits limits;
  std::optional<std::chrono::seconds> timeout;
};

/// The tables that a project refers to, and that its migrations do not make.
struct ExternalTables {
  std::map<QualifiedName, Table> tables;
  std::string default_schema;
};

/// A new, empty database for `db sandbox` and `db verify`. It is removed when this is destroyed.
class TempDatabase {
 public:
  virtual ~TempDatabase() = default;

  virtual std::unique_ptr<Session> connect() const = 0;
  /// For other programs.
  virtual std::string url() const = 0;
  /// The changes that point a child's DATABASE_URL, and the engine's own variables, here.
  virtual std::map<std::string, std::optional<std::string>> environment() const = 0;
  /// The command that opens the engine's own shell on it.
  virtual std::vector<std::string> shell() const = 0;

  /// Makes stand-ins for what the real database has from elsewhere, and gives their names. It is called with
  /// the message of each failed push, and makes those that would mend it. It is called once more with no
  /// message when all is applied.
  virtual std::vector<std::string> add_stand_ins(const std::optional<std::string>& failure,
                                                 const std::function<ExternalTables()>& external) = 0;
};

/// How an engine's databases are named.
struct UrlForms {
  /// In lower case, with no colon.
  std::vector<std::string_view> schemes;
  /// For messages: `sqlite:PATH`.
  std::string_view example;
  /// The engine also takes a text that has no scheme, or none at all, as libpq does.
  bool takes_no_scheme = false;
};

/// Each folder of `lib/engines` defines `const Engine& engine()` in the namespace of its name.
class Engine {
 public:
  virtual ~Engine() = default;

  virtual const Dialect& dialect() const = 0;
  virtual UrlForms url_forms() const = 0;
  /// Throws when the database cannot be reached. No message holds a password.
  virtual std::unique_ptr<Session> connect(const std::string& url, const ConnectOptions& options) const = 0;
  virtual std::unique_ptr<TempDatabase> create_temp_database() const = 0;

  std::string_view name() const { return dialect().info().name; }
};

}  // namespace mb
