#include "server/deployment.hpp"

#include <arpa/inet.h>
#include <fmt/format.h>
#include <netinet/in.h>
#include <sys/socket.h>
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

void Site::add(const std::string& name, std::string_view sql) const {
  project.write(".mb/supabase/migrations/" + name + ".sql", sql);
}

void Site::remove(const std::string& name) const {
  fs::remove(project.root() / ".mb/supabase/migrations" / (name + ".sql"));
}

ProcessSpec Site::spec(Words words) const {
  words.insert(words.begin(), {mb_program().string(), "db"});
  return project.spec(std::move(words));
}

ProcessResult Site::push(Words flags) const {
  flags.insert(flags.begin(), "push");
  return mb_db(std::move(flags));
}

std::string Site::applied() {
  if (db.query("SELECT to_regclass('supabase_migrations.schema_migrations')") == "NULL") return {};
  return db.query("SELECT version FROM supabase_migrations.schema_migrations ORDER BY 1");
}

std::string Site::states() const {
  const Json document = Json::parse(mb_db({"status", "--format", "json"}).out);
  Words states;
  for (const Json& migration : document.at("result").at("migrations"))
    states.push_back(migration.at("state"));
  return join(states, " ");
}

std::string Site::relations() {
  return db.query(
      "SELECT relname || CASE WHEN NOT indisvalid THEN '!' ELSE '' END FROM pg_class c LEFT JOIN pg_index ON "
      "indexrelid = c.oid WHERE relnamespace = 'public'::regnamespace AND relkind IN ('r', 'i') ORDER BY "
      "relname");
}

void Site::await(const std::string& condition) {
  await_true([&] { return db.query("SELECT " + condition) == "t"; }, condition);
}

void Site::await_statement(const std::string& text) {
  await(
      fmt::format("EXISTS (SELECT FROM pg_stat_activity WHERE datname = current_database() AND pid <> "
                  "pg_backend_pid() AND wait_event_type IN ('Lock', 'Timeout') AND strpos(query, {}) > 0)",
                  postgres::server_literal(text)));
}

postgres::Connection Site::session(const std::string& sql) {
  postgres::Connection other(db.connection().target() + "&application_name=bystander");
  other.query(sql);
  return other;
}

int free_port() {
  const Descriptor socket(::socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0));
  sockaddr_in address{.sin_family = AF_INET, .sin_addr = {htonl(INADDR_LOOPBACK)}};
  socklen_t size = sizeof address;
  if (::bind(socket.get(), reinterpret_cast<sockaddr*>(&address), size) != 0 ||
      ::getsockname(socket.get(), reinterpret_cast<sockaddr*>(&address), &size) != 0) {
    throw std::runtime_error("no free port");
  }
  return ntohs(address.sin_port);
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

}  // namespace mb::test
