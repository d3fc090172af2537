#include "server/deployment.hpp"

#include <arpa/inet.h>
#include <fmt/format.h>
#include <netinet/in.h>
#include <sys/socket.h>
#include <unistd.h>

namespace mb::test {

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

}  // namespace mb::test
