#include "harness/servers.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <csignal>
#include <thread>

namespace mb::test {

using namespace std::chrono_literals;

void await_true(const std::function<bool()>& condition, const std::string& what) {
  const auto deadline = postgres::Clock::now() + 60s;
  while (!condition()) {
    if (postgres::Clock::now() > deadline) throw std::runtime_error("never happened: " + what);
    std::this_thread::sleep_for(20ms);
  }
}

void hand_to_server(const fs::path& path) {
  const std::optional<Account> account = postgres::server_account();
  if (account && ::chown(path.c_str(), account->user, account->group) != 0)
    throw std::runtime_error("chown failed");
}

Pooler::Pooler(int pool_size, const postgres::Sandbox& server) {
  const fs::path& folder = folder_.path();
  write_atomically(folder / "users.txt", "\"postgres\" \"\"\n", Durability::cache);
  write_atomically(folder / "pgbouncer.ini",
                   fmt::format("[databases]\n* = host={0} port={1}\n[pgbouncer]\nunix_socket_dir = {2}\n"
                               "listen_port = 6543\nauth_type = trust\nauth_file = {2}/users.txt\n"
                               "pool_mode = transaction\ndefault_pool_size = {3}\nserver_round_robin = 1\n"
                               "logfile = {2}/log\n",
                               server.folder().string(), server.port(), folder.string(), pool_size),
                   Durability::cache);
  for (const char* name : {".", "users.txt", "pgbouncer.ini"}) hand_to_server(folder / name);
  process_.emplace(ProcessSpec{.arguments = {find_program("pgbouncer").value_or("/usr/sbin/pgbouncer"), "-q",
                                             folder / "pgbouncer.ini"},
                               .folder = "/",
                               .parent_death_signal = SIGKILL,
                               .account = postgres::server_account()});
  await_true(
      [&] {
        return fs::exists(folder / "log") &&
               read_bytes(folder / "log").find("process up") != std::string::npos;
      },
      "PgBouncer's start");
}

std::string Pooler::url(const TestDatabase& database) const {
  return fmt::format("postgresql://postgres@/{}?host={}&port=6543&hostaddr=", database.name(),
                     folder_.path().string());
}

void restart(const postgres::Sandbox& server, const std::string& mode) {
  ASSERT_THAT(run_process({.arguments = {server.bindir() / "pg_ctl", "restart", "--mode=" + mode, "-D",
                                         server.folder() / "data", "-l", server.folder() / "restart.log"},
                           .folder = "/",
                           .account = postgres::server_account()}),
              Succeeds());
}

}  // namespace mb::test
