// Planning ends on the schemas that others have, and what it writes runs.

#include <fmt/format.h>

#include "adopted/adopted_edit.hpp"

namespace mb::test {
namespace {

constexpr const char* crews = R"(
  CREATE TABLE crew (tenant text, id int, lead int, deputy int, PRIMARY KEY (tenant, id));
  CREATE TABLE sailor (tenant text, id int, crew int, PRIMARY KEY (tenant, id), FOREIGN KEY (tenant, crew) REFERENCES crew);
  ALTER TABLE crew ADD FOREIGN KEY (tenant, lead) REFERENCES sailor, ADD FOREIGN KEY (tenant, deputy) REFERENCES sailor;
  INSERT INTO crew VALUES ('a', 1); INSERT INTO sailor VALUES ('a', 2, 1); UPDATE crew SET lead = 2;)";

TEST(Planning, EndsOnARingOfKeys) {
  verify({.adopt = crews,
          .edit = {{"deputy;", "deputy; std::optional<long> size;"}},
          .changes = {"size bigint"}});
  verify({.adopt = crews,
          .edit = {{"std::string tenant;",
                    R"x([[mb::type("varchar(9)"), mb::convert("upper(tenant)")]] std::string tenant;)x"}},
          .changes = {"tenant text", "tenant character varying"},
          .query = "SELECT tenant, lead FROM crew JOIN sailor USING (tenant)",
          .expect = "A|2"});
}

TEST(Planning, EndsWhereEveryTableRefersToEveryOther) {
  constexpr int count = 12;
  std::string sql;
  for (int at = 0; at < count; ++at)
    sql += fmt::format("CREATE TABLE t{} (tenant text, id int, PRIMARY KEY (tenant, id));", at);
  for (int at = 0; at < count * count; ++at)
    sql += fmt::format("ALTER TABLE t{0} ADD r{1} int, ADD FOREIGN KEY (tenant, r{1}) REFERENCES t{1};",
                       at / count, at % count);
  verify({.adopt = sql,
          .edit = {{"std::string tenant;", R"x([[mb::type("varchar(9)")]] std::string tenant;)x"}},
          .changes = {"tenant text", "tenant character varying"},
          .online_too = false});
}

TEST(Planning, AForeignKeyMovesToOtherColumns) {
  const std::string sql =
      "CREATE TABLE p (id int PRIMARY KEY, code int UNIQUE, x int, UNIQUE (id, x)); INSERT INTO p VALUES (1, "
      "5, 6);"
      "CREATE TABLE c (a int, b int, d int, CONSTRAINT up FOREIGN KEY (a, d) REFERENCES p (id, x)); INSERT "
      "INTO c VALUES (1, 5, 6)";
  const std::pair<std::string, std::string> edit = {"(a, d) REFERENCES public.p (id, x)",
                                                    "(b) REFERENCES public.p (code)"};
  verify({.adopt = sql, .edit = {edit}, .changes = {"CONSTRAINT up"}, .query = "TABLE c", .expect = "1|5|6"});
  OwnedSite site;
  site.adopt(sql);
  site.project.write("model.hpp", replace_all(site.project.read("model.hpp"), edit.first, edit.second));
  EXPECT_THAT(site.project.mb({"generate"}), Exits(4, {"--allow public.c.up"}));
}

TEST(Planning, ADefaultMayNameTheSequenceOfALaterTable) {
  OwnedSite site;
  site.adopt(
      "CREATE TABLE zone (id serial PRIMARY KEY); CREATE TABLE area (id int DEFAULT nextval('zone_id_seq')); "
      "CREATE TABLE zz (id int DEFAULT nextval('zone_id_seq'))");
  EXPECT_THAT(site.project.mb({"db", "verify"}), Succeeds());
  site.project.write("model.hpp", replace_all(site.project.read("model.hpp"), "]] Zone",
                                              ", mb::renamed_from(\"zone\")]] Region"));
  EXPECT_THAT(site.project.mb({"generate"}), Exits(1, {"names the sequence zone_id_seq"}));
  EXPECT_THAT(site.project.mb({"db", "rollback", "--allow-destructive"}), Succeeds());
}

TEST(Planning, SqlThatTakesAnEnumForTextIsRefused) {
  OwnedSite site;
  site.adopt(
      "CREATE TABLE t (id int PRIMARY KEY, state text NOT NULL); CREATE UNIQUE INDEX one ON t (id) WHERE "
      "state = 'open'");
  const std::string edited =
      replace_all(site.project.read("model.hpp"), "std::string state", R"(mb::OneOf<"open", "shut"> state)");
  site.project.write("model.hpp", edited);
  EXPECT_THAT(site.project.mb({"generate", "--allow-destructive"}),
              Exits(1, {"the unique index one treats state as text", "model.hpp:"}));
  site.project.write("model.hpp", replace_all(edited, "::text", ""));
  EXPECT_THAT(site.project.mb({"generate", "--allow-destructive"}), Succeeds());
  EXPECT_THAT(site.project.mb({"db", "push"}), Succeeds());
}

TEST(Planning, OnlineSaysWhereItMustBlock) {
  verify(
      {.records =
           R"x(struct [[mb::db, mb::unique_sql("one", "(lower(v))")]] T { long id; [[mb::type("varchar(5)")]] std::string v; };)x",
       .setup = "CREATE DOMAIN positive AS int CHECK (VALUE > 0)",
       .edit = {{"(5)\")]] std::string v;",
                 "(9)\")]] std::string v; [[mb::type(\"positive\")]] std::optional<int> n;"}},
       .flags = {"--online"},
       .warns = {"builds the unique index one again", "if that is a domain with a check"},
       .changes = {"v character varying", "n public.positive"},
       .online_too = false});
}

}  // namespace
}  // namespace mb::test
