// What SQLite cannot hold or enforce is an error at its attribute, which names the engine and says what to
// write.

#include <fmt/format.h>

#include "sqlite_values/sqlite_project.hpp"

namespace mb::test {
namespace {

struct Refused {
  /// One line of C++, in which `@` stands for a name of its own.
  std::string records;
  Words phrases;
};

Refused field(const std::string& declaration, Words phrases) {
  return {fmt::format("struct [[mb::db]] @ {{ long id; Text code; {}; }};", declaration), std::move(phrases)};
}
Refused record(const std::string& attribute, Words phrases) {
  return {fmt::format("struct [[mb::db, mb::{}]] @ {{ long id; Text code; }};", attribute),
          std::move(phrases)};
}

class Refusals : public SqliteProject {
 protected:
  /// One run must report them all, each on its own line.
  void expect_refused(const std::vector<Refused>& cases, const Words& always = {"SQLite", "mb::on_engine("}) {
    Words lines;
    for (const Refused& one : cases)
      lines.push_back(replace_all(one.records, "@", fmt::format("R{}", lines.size())));
    const ProcessResult result = generate(
        join(lines, "\n") + "\nstruct [[mb::db]] Item { long id; Text code; };", {"--format", "json"});
    EXPECT_EQ(result.exit_code, 1);
    const Json diagnostics = Json::parse(result.out)["diagnostics"];
    std::map<int, std::string> by_line;
    for (const Json& one : diagnostics) {
      if (one["severity"] == "error")
        by_line[one["line"]] += one.value("message", "") + "\n" + one.value("help", "") + "\n";
    }
    EXPECT_EQ(by_line.size(), cases.size()) << result.out;
    for (std::size_t at = 0; at < cases.size(); ++at)
      EXPECT_THAT(by_line[static_cast<int>(at) + 2], testing::AllOf(Says(cases[at].phrases), Says(always)))
          << lines[at];
    EXPECT_FALSE(workspace_.has(".mb/sqlite/schema.json"));
  }
};

TEST_F(Refusals, SqlThatSqliteCannotParse) {
  expect_refused({
      record(R"~(check("code ~ '^A'"))~", {"no operator ~", R"~(mb::check("code GLOB 'A*'"))~"}),
      record(R"~(named_check("n", "code::integer > 0"))~", {"no cast with ::", R"(mb::named_check("n", )"}),
      record(R"~(check("code ILIKE 'a%'"))~", {"near \"ILIKE\"", "code LIKE 'a%'"}),
      record(R"~(check("CAST(code AS date) > '2020-01-01'"))~", {"cast to date"}),
      record(R"~(check("id >"))~", {"incomplete input"}),
      record(R"~(check("id > 0) , x (1"))~", {"closes a bracket"}),
      record(R"~(check("id > 0; DROP TABLE item"))~", {"semicolon"}),
      record(R"~(check("id > ?"))~", {"parameter"}),
      record(R"~(check("code = 'a"))~", {"quote open"}),
      record(R"~(index_sql("i", "USING gin (code)"))~", {"no USING", R"~(mb::index_sql("i", "(code)"))~"}),
      record(R"~(unique_sql("u", "(code) INCLUDE (id)"))~", {"no INCLUDE"}),
      record(R"~(view_sql("SELECT DISTINCT ON (code) id, code FROM item"))~", {"syntax error"}),
      record(R"~(view_sql("SELECT id, code[1] FROM item"))~", {"no arrays"}),
      field(R"~([[mb::default_sql("now() + interval '1 day'")]] Text x)~",
            {"syntax error", "mb::default_sql("}),
  });
}

TEST_F(Refusals, SqlThatSqliteCannotRun) {
  const std::string at = "[[mb::type(\"timestamptz\"), ";
  expect_refused({
      record(R"~(check("char_length(code) > 0"))~",
             {"no such function: char_length", R"~(mb::check("length(code) > 0"))~"}),
      record(R"~(check("length(code, 1) > 0"))~", {"wrong number of arguments"}),
      record(R"~(check("code REGEXP 'a'"))~", {"no such function: REGEXP"}),
      record(R"~(check("id < random()"))~", {"non-deterministic"}),
      record(R"~(check("code < date('now')"))~", {"non-deterministic"}),
      record(R"~(index_sql("i", "(md5(code))"))~", {"no such function: md5"}),
      record(R"~(index_sql("j", "(code) WHERE code < current_date"))~", {"non-deterministic"}),
      record(R"~(index_sql("k", "(code COLLATE \"C\")"))~", {"no such collation"}),
      record(R"~(view_sql("SELECT id, string_agg(code, ',', 1) AS code FROM item"))~", {"string_agg"}),
      record(R"~(view_sql("SELECT x.id, \"cod\" AS code FROM (SELECT * FROM item) AS x"))~",
             {"no such column"}),
      record(R"~(view_sql("SELECT oid AS id, relname AS code FROM pg_class"))~", {"no such table: pg_class"}),
      field(at + R"~(mb::check("x < now()")]] Text x)~", {"non-deterministic"}),
      field(at + R"~(mb::check("x - x > 0")]] Text x)~", {"adds or subtracts a time"}),
      field(at + R"~(mb::check("x > 'yesterday'")]] Text x)~", {"'yesterday'"}),
      field(at + R"~(mb::default_sql("'soon'")]] Text x)~", {"no value of timestamptz"}),
      field(at + R"~(mb::default_sql("unixepoch()")]] Text x)~", {"no value of timestamptz"}),
      field(R"~([[mb::default_sql("nextval('s')")]] long x)~", {"no such function: nextval"}),
      field(R"~([[mb::type("varchar(2)"), mb::default_sql("'long'")]] Text x)~",
            {"no value of character varying(2)"}),
      field(R"~([[mb::check("x > 'b'")]] mb::OneOf<"b", "a"> x)~", {"order of the labels"}),
      field("double x = __builtin_nan(\"\")", {"'NaN'"}),
      field(R"~([[mb::backfill("initcap(gone)")]] std::string x)~",
            {"no such function: initcap", "mb::backfill("}),
      field(R"~([[mb::convert("max(code)")]] std::string x)~", {"aggregate", "mb::convert("}),
  });
}

TEST_F(Refusals, TypesAndNames) {
  expect_refused({
      field(R"~([[mb::type("inet")]] Text x)~", {"inet", R"~(mb::on_engine("sqlite"), mb::type("TEXT"))~"}),
      field(R"~([[mb::type("citext")]] Text x)~", {"citext"}),
      field(R"~([[mb::type("money")]] Text x)~", {R"~(mb::type("numeric"))~"}),
      field(R"~([[mb::type("DATETIME")]] Text x)~", {"datetime"}),
      field(R"~([[mb::type("varchar(3)[]")]] Text x)~",
            {"limit on the elements", R"~(mb::type("character varying[]"))~"}),
      field(R"~([[mb::generated("identity")]] long x)~", {"whole primary key"}),
      record(R"~(name("sqlite_x"))~", {"keeps for itself"}),
      record(R"~(schema("mb"), mb::name("history"))~", {"mb_history", "history of migrations"}),
      record(R"~(name("mb_new_item"))~", {"mb's migrations"}),
      {R"~(struct [[mb::db]] AB { long id; }; struct [[mb::db, mb::name("a_b")]] C { long id; }; struct [[mb::db, mb::schema("a")]] B { long id; };)~",
       {"a.b", "public.a_b"}},
      {R"~(struct [[mb::db, mb::named_index("s_t", "id", "x")]] @ { long id, x; }; struct [[mb::db, mb::schema("s")]] T { long id; };)~",
       {"the index public.s_t", "the table s.t"}},
  });
}

TEST_F(Refusals, ATypeIsOnlyAType) {
  const auto own = [](const char* type) {
    return field(fmt::format(R"~([[mb::on_engine("sqlite"), mb::type("{}")]] Text x)~", type), {type});
  };
  expect_refused({own("TEXT NOT NULL"), own("INT PRIMARY KEY"), own("INT, y INT"), own("INT) --"),
                  own("INT DEFAULT(1)"), own("TEXT COLLATE NOCASE"), own("INT /* x")},
                 {"is not a type of SQLite's"});
}

TEST_F(Refusals, ABackfillMayNameOnlyWhatIsThereBeforeOrAfter) {
  migrate("struct [[mb::db]] T { long id; Text old; };");
  const auto filled = [](const char* sql) {
    return fmt::format("struct [[mb::db]] T {{ long id;\n[[mb::backfill(R\"~({})~\")]] Text x; }};", sql);
  };
  EXPECT_THAT(generate(filled("\"older\""), {"--allow-destructive"}),
              Exits(1, {"model.hpp:3", "no such column: older"}));
  migrate(filled("\"old\""));
  EXPECT_THAT(generate(filled("\"old\"")), Succeeds({"No changes"}));
}

TEST_F(Refusals, SecurityAndCommentsGiveOneWarningEach) {
  workspace_.write(".mb/config.toml", "engines = [\"sqlite\"]\ncomments = true\nrow_level_security = true\n");
  const ProcessResult result = generate(R"(
    /// First.
    struct [[mb::db]] A { long id; };
    /// Second.
    struct [[mb::db]] B {
      long id;
      /// Only PostgreSQL keeps this name for itself.
      long xmin;
    };)");
  EXPECT_THAT(result, Succeeds({"no row-level security, and 2 tables", "no comments, and 3 comments"}));
  EXPECT_EQ(std::ranges::count_if(
                split(result.err, '\n'),
                [](const std::string& line) { return line.find("warning:") != std::string::npos; }),
            2);
}

}  // namespace
}  // namespace mb::test
