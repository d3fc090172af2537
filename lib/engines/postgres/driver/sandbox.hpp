#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "support/process.hpp"

namespace mb::postgres {

struct SandboxOptions {
  /// Where `initdb` and `pg_ctl` are. By default MB_PG_BINDIR, else `pg_config --bindir`.
  fs::path bindir;
  /// More lines for postgresql.conf.
  std::vector<std::string> settings;
  /// The number in the socket's name, and the TCP port if `settings` opens one.
  int port = 5432;
};

/// A private PostgreSQL server in a temporary folder. Server and folder go when this does, even if the
/// process is killed.
class Sandbox {
 public:
  explicit Sandbox(const SandboxOptions& options = {});
  Sandbox(const Sandbox&) = delete;
  Sandbox& operator=(const Sandbox&) = delete;
  ~Sandbox();

  /// Holds the socket, `server.log` and the server's files in `data`.
  const fs::path& folder() const { return folder_.path(); }
  const fs::path& bindir() const { return bindir_; }
  int port() const { return port_; }

  /// For other programs.
  std::string url(const std::string& database = "postgres", const std::string& user = "postgres") const;
  /// For a Connection: no PG* variable can lead it to another server.
  std::string target(const std::string& database = "postgres", const std::string& user = "postgres") const;
  /// The changes that point a child's DATABASE_URL and PG* variables here.
  std::map<std::string, std::optional<std::string>> environment() const;

 private:
  void await_start() const;
  void stop();

  fs::path bindir_;
  int port_;
  TemporaryFolder folder_;
  std::optional<Process> keeper_;
};

/// PostgreSQL will not run as root, so root runs it as this account. Empty for any other user.
std::optional<Account> server_account();

}  // namespace mb::postgres
