#include <fmt/format.h>

#include "engines/postgres/driver/sandbox.hpp"
#include "sqlite_driver/site.hpp"

namespace mb::test {
namespace {

struct SqliteFile : testing::Test, SqliteSite {
  SqliteFile() { add("1_a", "CREATE TABLE a (x);"); }

  ProcessResult on(const std::string& url, const std::string& command = "push") const {
    return mb_db({command, "--db-url", url});
  }

  /// Permissions do not bind root, so root runs a copy of mb as another user.
  ProcessResult unprivileged(Words words) const {
    ProcessSpec child = spec(std::move(words));
    child.account = postgres::server_account();
    if (child.account) {
      fs::permissions(project.root(), fs::perms::others_read | fs::perms::others_exec, fs::perm_options::add);
      child.arguments[0] = project.root() / "mb";
      fs::copy_file(mb_program(), child.arguments[0], fs::copy_options::skip_existing);
    }
    return run_process(child);
  }
};

TEST_F(SqliteFile, AllAfterTheSchemeIsThePath) {
  const std::string root = project.root().string();
  for (const auto& [url, file] : std::vector<std::pair<std::string, std::string>>{
           {"sqlite:./one.db", "one.db"},
           {"sqlite://two.db", "two.db"},
           {"sqlite:" + root + "/three.db", "three.db"},
           {"sqlite://" + root + "/four.db", "four.db"},
           {"SQLite:it's 100%41 #é?.db", "it's 100%41 #é?.db"}}) {
    EXPECT_THAT(on(url), Succeeds());
    EXPECT_TRUE(project.has(file)) << url;
  }
  for (int time = 0; time < 2; ++time) EXPECT_THAT(on("sqlite::memory:").out, HasSubstr("Applied 1_a.sql"));
  EXPECT_FALSE(project.has(":memory:"));
}

TEST_F(SqliteFile, AWrongUrlIsNamedWithoutItsPassword) {
  for (const auto& [url, phrase] : std::vector<std::pair<std::string, std::string>>{
           {"sqlite:", "it names no file"},
           {"sqlite:app.db?key=hunter", "takes no parameters"},
           {"sqlite://u:hunter@h/db", "has no user, password or host"},
           {"mysql://u:hunter@h/db", "no engine takes a database URL that starts with mysql://"},
           {"postgres://u:hunter@/db", "names a PostgreSQL database, but this project's `engines`"},
           {"password=hunter", "not a URL of this project's engines"}}) {
    const ProcessResult result = mb_db({"push", "-v", "--db-url", url});
    EXPECT_THAT(result, Exits(1, {phrase, "sqlite:"}));
    EXPECT_THAT(result.out + result.err, Not(HasSubstr("hunter")));
  }
  project.environment["DATABASE_URL"] = std::nullopt;
  EXPECT_THAT(push(), Exits(1, {"no database is named", "--db-url sqlite:PATH"}));
  EXPECT_THAT(Workspace().mb({"db", "push", "--db-url", "sqlite:app.db"}),
              Exits(1, {"add \"sqlite\" to `engines`"}));
}

TEST_F(SqliteFile, OnlyAPushCreatesIt) {
  EXPECT_EQ(states(), "pending");
  EXPECT_THAT(push({"--dry-run"}), Succeeds());
  EXPECT_THAT(mb_db({"rollback"}), Succeeds({"There is no file app.db yet"}));
  for (const Words& words :
       {Words{"baseline", "1"}, {"repair", "1", "--status", "applied"}, {"drift"}, {"pull"}})
    EXPECT_THAT(mb_db(words), Exits(1, {"app.db does not exist", "`mb db push` creates"}));
  EXPECT_FALSE(project.has("app.db"));
}

TEST_F(SqliteFile, WhatIsNoDatabaseStaysAsItIs) {
  for (const std::string& content : {std::string("\n"), std::string("id,name\n"), std::string(9000, 'x')}) {
    project.write("app.db", content);
    for (const char* command : {"push", "status", "drift", "pull", "rollback"})
      EXPECT_THAT(mb_db({command}), Exits(1, {"app.db is not a SQLite database", "check the path"}))
          << command;
    EXPECT_EQ(project.read("app.db"), content);
  }
  EXPECT_THAT(on("sqlite:.mb"), Exits(1, {".mb is a directory", "sqlite:.mb/app.db"}));
  EXPECT_THAT(on("sqlite:data/app.db"), Exits(1, {"there is no folder data", "create that folder"}));
}

TEST_F(SqliteFile, ACorruptOneSaysHowToRecover) {
  session("CREATE TABLE big AS SELECT randomblob(500) AS x FROM " + numbers_up_to(100));
  const std::string whole = project.read("app.db");
  add("1_a", "CREATE INDEX i ON big (x);");
  for (const std::string& content :
       {whole.substr(0, 9000), std::string(whole).replace(8192, 4096, 4096, 'x')}) {
    project.write("app.db", content);
    EXPECT_THAT(push(), Exits(1, {"app.db is corrupt", ".recover"}));
    EXPECT_EQ(project.read("app.db"), content);
  }
}

TEST_F(SqliteFile, AnotherToolsTableOfTheSameNameIsLeftAlone) {
  session("CREATE TABLE mb_history (entry)");
  EXPECT_THAT(push(), Exits(1, {"mb_history is not the one that mb makes"}));
}

TEST_F(SqliteFile, AReadOnlyFileOrFolderIsNamed) {
  using enum fs::perms;
  project.write("data/app.db", "");
  project.environment["DATABASE_URL"] = "sqlite:data/app.db";
  const fs::path folder = project.root() / "data";
  fs::permissions(folder, all);
  fs::permissions(folder / "app.db", owner_read | others_read);
  EXPECT_THAT(unprivileged({"status"}), Succeeds());
  EXPECT_THAT(unprivileged({"push"}), Exits(1, {"the database data/app.db is read-only", "chmod u+w"}));
  fs::permissions(folder / "app.db", none);
  EXPECT_THAT(unprivileged({"status"}), Exits(1, {"cannot open data/app.db: permission denied"}));
  fs::permissions(folder / "app.db", all);
  fs::permissions(folder, owner_write | group_write | others_write, fs::perm_options::remove);
  for (const char* url : {"sqlite:data/app.db", "sqlite:data/new.db"})
    EXPECT_THAT(unprivileged({"push", "--db-url", url}), Exits(1, {"the folder of data/", "is read-only"}));
  fs::permissions(folder, all);
  EXPECT_EQ(project.read("data/app.db"), "");
}

TEST_F(SqliteFile, AFullDiskChangesNothing) {
  ASSERT_THAT(push(), Succeeds());
  add("2_b", "CREATE TABLE b AS SELECT randomblob(1000) FROM " + numbers_up_to(5000));
  for (const std::string mode : {"delete", "wal"}) {
    session("PRAGMA journal_mode = " + mode);
    const std::string before = project.read("app.db");
    EXPECT_THAT(project.run({"sh", "-c", "ulimit -f 400; exec \"$0\" db push", mb_program()}),
                Exits(1, {"cannot write app.db: the disk is full", "free some space", "changed nothing"}));
    EXPECT_TRUE(project.read("app.db") == before);
    EXPECT_FALSE(project.has("app.db-journal") || project.has("app.db-wal"));
    EXPECT_EQ(states(), "applied pending");
  }
  add("2_b", "PRAGMA max_page_count = 9; CREATE TABLE b AS SELECT randomblob(99999);");
  EXPECT_THAT(push(), Exits(1, {"the disk is full"}));
}

TEST_F(SqliteFile, ItsSettingsStay) {
  session(
      "PRAGMA page_size = 1024; PRAGMA journal_mode = WAL; PRAGMA user_version = 3; PRAGMA application_id = "
      "4");
  ASSERT_THAT(push(), Succeeds());
  EXPECT_EQ(states(), "applied");
  EXPECT_FALSE(project.has("app.db-wal"));
  EXPECT_EQ(
      query(
          "SELECT * FROM pragma_page_size, pragma_journal_mode, pragma_user_version, pragma_application_id"),
      "1024|wal|3|4");
}

TEST_F(SqliteFile, TheSandboxIsAnotherFileThatGoesAway) {
  const ProcessResult shell = project.mb({"db", "sandbox"}, "SELECT name FROM mb_history;");
  EXPECT_THAT(shell, Succeeds({"Sandbox with 1 migration: sqlite:/"}));
  EXPECT_EQ(shell.out, "a\n");
  const ProcessResult own = mb_db({"sandbox", "--engine", "sqlite", "--", "sh", "-c",
                                   R"(f=${DATABASE_URL#sqlite:}; test -s "$f" && echo "$f"; exit 7)"});
  EXPECT_THAT(own, Exits(7));
  EXPECT_THAT(own.out, HasSubstr("sandbox.db"));
  EXPECT_FALSE(fs::exists(trim(own.out)));
  EXPECT_FALSE(project.has("app.db"));
}

TEST_F(SqliteFile, TheSandboxHasStandInsForExternalTables) {
  generate(R"(struct [[mb::db, mb::external, mb::schema("auth")]] Account { long id; };
              struct [[mb::db, mb::external]] Region { long id; };
              struct [[mb::db]] Post { long id; Account account; Region region; };)");
  add("99990101000000_seed", "INSERT INTO region VALUES (1);");
  const ProcessResult result = project.mb(
      {"db", "sandbox"},
      "PRAGMA foreign_keys = ON; INSERT INTO auth_account VALUES (1); INSERT INTO post VALUES (1, 1, 1);");
  EXPECT_THAT(result, Succeeds({"stand-in for public.region", "stand-in for auth.account"}));
}

}  // namespace
}  // namespace mb::test
