#include <arpa/inet.h>
#include <fmt/format.h>
#include <netinet/in.h>
#include <sys/socket.h>

#include "server/deployment.hpp"

namespace mb::test {
namespace {

TEST(Connection, GivesRowsAndTheServersWords) {
  TestDatabase database;
  database.execute(
      "CREATE TABLE t (id int PRIMARY KEY, name text); INSERT INTO t VALUES (1, 'ann'), (2, NULL)");
  EXPECT_EQ(database.query("TABLE t"), "1|ann; 2|NULL");
  EXPECT_THAT(error_of([&] { database.execute("INSERT INTO t VALUES (1)"); }),
              Says({"duplicate key", "DETAIL: Key (id)=(1) already exists"}));
  database.execute("SET standard_conforming_strings = off");
  EXPECT_EQ(database.query("SELECT " + postgres::server_literal("it's a \\' b")), "it's a \\' b");
}

TEST(Connection, AMalformedUrlShowsNoPartOfItsPassword) {
  const Workspace project;
  // Every host is a socket folder that does not exist, so a URL that slipped through would reach nothing.
  const std::string nowhere = "host=" + (project.root() / "no-server").string();
  for (const std::string url :
       {"postgres://u:hunter@two@h/db?", "postgres://u:hunter/two@h/db?", "postgres://u:1/hunter@h/db?",
        "postgres://u:hunter%two@h/db?", "postgres://u:hunter@[::1/db?", "postgres://u:hunter/db?",
        "postgres://u%3Ahunter@h/db?", "postgres://u:hunter@h/db?nonsense=1&",
        "postgres://h/db&password=hunter?", "postgres:/u:hunter@h/db?", "jdbc:postgresql://u:hunter@h/db?",
        "'postgres://u:hunter@h/db?", "POSTGRES://u:hunter@h/db?", "password=hunter two ",
        "user=u;password=hunter ", "password='hunter "}) {
    const ProcessResult result = project.mb({"db", "status", "-v", "--db-url", url + nowhere});
    EXPECT_THAT(result, Exits(1, {"malformed"})) << url;
    EXPECT_THAT(result.out + result.err, testing::AllOf(Not(HasSubstr("hunter")), Not(HasSubstr("two"))))
        << url;
  }
  EXPECT_THAT(project.mb({"db", "status", "--db-url", "u:hunter@h/db"}).err, Not(HasSubstr("hunter")));
  EXPECT_THAT(project.mb({"db", "status", "postgres://u:hunter@h/db"}).err, Not(HasSubstr("hunter")));
  EXPECT_THAT(project.mb({"db", "status", "--db-url", ""}), Exits(2, {"--db-url is empty"}));
}

TEST(Connection, GivesUpOnAServerThatNeverAnswers) {
  const Descriptor listener(::socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0));
  const int port = free_port();
  const sockaddr_in address{
      .sin_family = AF_INET, .sin_port = htons(port), .sin_addr = {htonl(INADDR_LOOPBACK)}};
  ASSERT_EQ(::bind(listener.get(), reinterpret_cast<const sockaddr*>(&address), sizeof address), 0);
  ASSERT_EQ(::listen(listener.get(), 1), 0);
  const std::string url = fmt::format("postgresql://u:hunter@127.0.0.1:{}/db", port);
  const ProcessResult result = Workspace().mb({"db", "push", "--connect-timeout", "2", "--db-url", url});
  EXPECT_THAT(result, Exits(1, {"cannot connect", "timeout expired"}));
  EXPECT_THAT(result.err, Not(HasSubstr("hunter")));
}

TEST(Connection, TakesAllThatLibpqOffers) {
  const TemporaryFolder keys("mb-keys", "/tmp");
  const auto certify = [&](const std::string& name) {
    const ProcessResult made = run_process(
        {.arguments = {"openssl", "req", "-x509", "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:prime256v1",
                       "-nodes", "-subj", "/CN=" + name, "-addext", "subjectAltName=IP:127.0.0.1", "-keyout",
                       name + ".key", "-out", name + ".crt"},
         .folder = keys.path()});
    EXPECT_THAT(made, Succeeds());
    return (keys.path() / name).string();
  };
  const std::string ours = certify("server");
  const std::string other = certify("other");
  write_atomically(keys.path() / "hba", "local all all trust\nhostssl all all 127.0.0.1/32 scram-sha-256\n");
  for (const char* file : {".", "server.key", "server.crt", "hba"}) hand_to_server(keys.path() / file);
  const postgres::Sandbox server({.bindir = shared_server().bindir(),
                                  .settings = {"listen_addresses = '127.0.0.1'", "ssl = on",
                                               fmt::format("ssl_cert_file = '{}.crt'", ours),
                                               fmt::format("ssl_key_file = '{}.key'", ours),
                                               fmt::format("hba_file = '{}/hba'", keys.path().string())},
                                  .port = free_port()});
  Site site(server);
  site.db.execute(fmt::format("CREATE ROLE app LOGIN PASSWORD 'hunter@2'; ALTER DATABASE {} OWNER TO app",
                              site.db.name()));
  site.add("1_a",
           "CREATE TABLE a AS SELECT current_user::text, ssl FROM pg_stat_ssl WHERE pid = pg_backend_pid()");
  const auto url = [&](const std::string& login, const std::string& root) {
    return fmt::format("postgresql://{}@127.0.0.1:{}/{}?sslmode=verify-full&sslrootcert={}.crt", login,
                       server.port(), site.db.name(), root);
  };
  EXPECT_THAT(site.push({"--db-url", url("app:hunter%402", other)}), Exits(1, {"certificate verify failed"}));
  const ProcessResult refused = site.push({"-v", "--db-url", url("app:hunter3", ours)});
  EXPECT_THAT(refused, Exits(1, {"password authentication failed"}));
  const ProcessResult pushed = site.push({"-v", "--db-url", url("app:hunter%402", ours)});
  EXPECT_THAT(pushed, Succeeds());
  EXPECT_THAT(refused.err + pushed.err + pushed.out, Not(HasSubstr("hunter")));
  EXPECT_EQ(site.db.query("TABLE a"), "app|t");

  auto& environment = site.project.environment;
  site.project.write("pgpass", "127.0.0.1:*:*:app:hunter@2\n");
  fs::permissions(site.project.root() / "pgpass", fs::perms::owner_read);
  environment["PGPASSFILE"] = site.project.root() / "pgpass";
  environment["DATABASE_URL"] = url("app", ours);
  EXPECT_EQ(site.states(), "applied");

  site.project.write("services", fmt::format("[prod]\nhost=127.0.0.1\nport={}\nuser=app\ndbname={}\n",
                                             server.port(), site.db.name()));
  environment["PGSERVICEFILE"] = site.project.root() / "services";
  environment["DATABASE_URL"] = "service=prod";
  EXPECT_EQ(site.states(), "applied");
  environment["DATABASE_URL"] = std::nullopt;
  environment["PGSERVICE"] = "prod";
  EXPECT_EQ(site.states(), "applied");
}

}  // namespace
}  // namespace mb::test
