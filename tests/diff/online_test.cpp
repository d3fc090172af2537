#include <set>
#include <span>

#include "harness/programs.hpp"
#include "harness/workspace.hpp"

namespace mb::test {
namespace {

constexpr const char* before = R"mb(
  struct [[mb::db]] Team {
    long id;
  };
  struct [[mb::db]] Code {
    long id;
    std::string text;
  };
  struct [[mb::db]] User {
    long id;
    std::string email;
    [[mb::index]] long rank;
    std::optional<long> age;
    std::optional<long> team_id;
  };)mb";

constexpr const char* after = R"mb(
  struct [[mb::db]] Team {
    long id;
  };
  struct [[mb::db]] Code {
    long id;
    [[mb::primary_key]] std::string text;
  };
  struct [[mb::db, mb::index("rank", "age"), mb::index_sql("by_lower", "(lower(email))")]] User {
    long id;
    [[mb::unique]] std::string email;
    [[mb::check("rank >= 0")]] long rank;
    [[mb::backfill("0")]] long age;
    Team* team;
    [[mb::default_sql("gen_random_uuid()")]] mb::Uuid token;
  };
  struct [[mb::db]] Note {
    long id;
    [[mb::unique]] User user;
    [[mb::check("n > 0"), mb::index]] long n;
  };)mb";

class Online : public testing::Test {
 protected:
  void SetUp() override {
    workspace.set_model(before);
    ASSERT_THAT(workspace.mb({"generate"}), Succeeds());
    workspace.set_model(after);
  }

  void generate(const Words& flags) {
    Words command = {"generate", "--allow", "public.code.pk_code"};
    command.insert(command.end(), flags.begin(), flags.end());
    ASSERT_THAT(workspace.mb(command),
                Succeeds({"uq_user_email", "ck_user_rank", "fk_user_team_id_to_team", "public.user.age"}));
  }

  std::string squawk() const {
    Words command = {npm_modules("online") / ".bin/squawk", "--reporter", "gcc"};
    const Words files = workspace.migrations();
    for (const std::string& file : std::span(files).subspan(1))
      command.push_back(".mb/supabase/migrations/" + file);
    return workspace.run(command).out;
  }

  const Words blocking = {"require-concurrent-index-creation", "require-concurrent-index-deletion",
                          "constraint-missing-not-valid",      "adding-foreign-key-constraint",
                          "disallowed-unique-constraint",      "adding-serial-primary-key-field",
                          "adding-field-with-default",         "adding-not-nullable-field"};
  Workspace workspace;
};

TEST_F(Online, SquawkFindsWhatBlocksInThePlainFormAndNothingInThisOne) {
  const std::string snapshot = workspace.read(".mb/supabase/schema.json");
  generate({});
  EXPECT_THAT(squawk(), Says(blocking));
  for (const char* folder : {"migrations", "changes"}) {
    const std::set<fs::path> files(fs::directory_iterator(workspace.root() / ".mb/supabase" / folder), {});
    fs::remove(*files.rbegin());
  }
  workspace.write(".mb/supabase/schema.json", snapshot);
  generate({"--online"});
  const std::string findings = squawk();
  for (const std::string& rule : blocking) EXPECT_THAT(findings, Not(HasSubstr(rule)));
}

TEST_F(Online, EachFileIsOneThatAnyToolCanApply) {
  workspace.write(".mb/config.toml", "online = true");
  generate({});
  const Words files = workspace.migrations();
  std::string all;
  for (const std::string& file : std::span(files).subspan(1)) {
    const std::string sql = workspace.read(".mb/supabase/migrations/" + file);
    all += sql;
    const bool concurrent = sql.find("INDEX CONCURRENTLY IF") != std::string::npos;
    EXPECT_EQ(sql.find("SET LOCAL lock_timeout") == std::string::npos, concurrent) << sql;
    Words statements = split(sql, '\n');
    std::erase_if(statements, [](const std::string& line) { return line.empty() || line.starts_with("--"); });
    if (concurrent) EXPECT_THAT(statements, testing::SizeIs(1));
  }
  EXPECT_THAT(all, Says({"-- Hazard: adds the unique constraint public.user.uq_user_email", "NOT VALID",
                         "VALIDATE CONSTRAINT", "UNIQUE USING INDEX", "PRIMARY KEY USING INDEX",
                         "CHECK (\"age\" IS NOT NULL) NOT VALID"}));
}

}  // namespace
}  // namespace mb::test
