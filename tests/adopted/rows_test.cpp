// A migration sees every row, and changes only the values that it names.

#include "adopted/adopted_edit.hpp"

namespace mb::test {
namespace {

std::string forced(const std::string& table) {
  return "ALTER TABLE " + table + " ENABLE ROW LEVEL SECURITY, FORCE ROW LEVEL SECURITY;";
}

TEST(Rows, ABackfillSeesThoseThatAForcedPolicyHides) {
  verify(
      {.records = "struct [[mb::db]] T { long id; std::string old; }; struct [[mb::db]] U { long id; };",
       .setup = "INSERT INTO t VALUES (1, 'a'), (2, 'b'); INSERT INTO u VALUES (7); CREATE POLICY one ON t "
                "USING (id = 1);" +
                forced("t") + forced("u"),
       .edit =
           {{"std::string old;",
             R"x([[mb::backfill("old || (SELECT count(*) FROM u)")]] std::optional<std::string> fresh;)x"}},
       .changes = {"old text", "fresh text"},
       .query = "TABLE t ORDER BY 1",
       .expect = "1|a1; 2|b1",
       .undoes = false});
}

TEST(Rows, ABackfillThatCannotSeeAllOfAnotherOwnersRowsAborts) {
  verify({.records = "struct [[mb::db]] T { long id; };",
          .setup = "INSERT INTO t VALUES (1); RESET ROLE; CREATE TABLE u AS SELECT 1 AS n; GRANT SELECT ON u "
                   "TO keeper;" +
                   forced("u"),
          .edit = {{"long id;", R"x(long id; [[mb::backfill("(SELECT count(*) FROM u)")]] long n;)x"}},
          .stops = {"row-level security"}});
}

TEST(Rows, ANewForeignKeyIsCheckedOnRowsThatTheSameMigrationHides) {
  verify({.records = "struct [[mb::db]] P { long id; }; struct [[mb::db]] C { long id; long p_id; };",
          .setup = "INSERT INTO c VALUES (2, 9); ALTER TABLE c FORCE ROW LEVEL SECURITY",
          .edit = {{"long p_id;", "mb::Ref<P, long> p;"}, {"]] C", ", mb::row_level_security]] C"}},
          .stops = {"(p_id)=(9)"}});
}

TEST(Rows, ANewForeignKeyIsCheckedOnHiddenRows) {
  verify(
      {.records = "struct [[mb::db]] P { long id; }; struct [[mb::db]] C { long id; long p_id; };",
       .setup = "INSERT INTO p VALUES (1); INSERT INTO c VALUES (1, 1), (2, 9);" + forced("p") + forced("c"),
       .edit = {{"long p_id;", "mb::Ref<P, long> p;"}},
       .stops = {"(p_id)=(9)"},
       .mend = "RESET ROLE; DELETE FROM c WHERE id = 2",
       .changes = {"c_p_id", "ALTER TABLE ONLY public.c"}});
}

TEST(Rows, LinksAreCopiedAndNumbersGoOnUnderAForcedPolicy) {
  verify(
      {.records =
           "struct [[mb::db]] Tag { long id; }; struct [[mb::db]] Post { long id; std::vector<Tag*> tags; };",
       .setup =
           "INSERT INTO post VALUES (5); INSERT INTO tag VALUES (10, 5);" + forced("tag") + forced("post"),
       .edit = {{"Post { long id;", "Post { [[mb::generated]] long id; [[mb::junction]]"}},
       .changes = {""},
       .query = "INSERT INTO post DEFAULT VALUES; SELECT *, (SELECT max(id) FROM post) FROM post_tag",
       .expect = "5|10|6"});
}

TEST(Rows, ADomainCutsNoValue) {
  const std::string setup =
      "CREATE DOMAIN code5 AS varchar(5); INSERT INTO t VALUES (1, 'abcdefgh');" + forced("t");
  for (const char* field : {R"([[mb::type("code5")]] std::string v;)",
                            R"x([[mb::type("code5"), mb::convert("lower(v)")]] std::string v;)x",
                            R"(std::string v; [[mb::type("code5"), mb::backfill("v")]] std::string w;)"}) {
    verify({.records = "struct [[mb::db]] T { long id; std::string v; };",
            .setup = setup,
            .edit = {{"std::string v;", field}},
            .stops = {std::string_view(field).find("convert") == std::string_view::npos && field[0] == '['
                          ? "would cut"
                          : "too long"},
            .mend = "RESET ROLE; UPDATE t SET v = 'abcde'",
            .changes = {"v text", "code5"},
            .query = "SELECT v FROM t",
            .expect = "abcde",
            .undoes = false});
  }
}

TEST(Rows, NoValueDependsOnTheSession) {
  verify({.records = "struct [[mb::db]] T { long id; std::string at; double x; };",
          .setup = "INSERT INTO t VALUES (1, '2024-01-01 12:00:00', 0.123456789012345)",
          .edit = {{"std::string at; double x;", R"x([[mb::type("timestamptz")]] std::string at; double x;
                    [[mb::backfill("at || ' \\n ' || x || ' ' || interval '-1 day 2 hours'")]] std::string note;
                    [[mb::type("timestamptz"), mb::default_sql("'2024-03-04 10:00'")]] std::string due;)x"}},
          .stops = {"ambiguous"},
          .mend = "UPDATE t SET at = at || '+01'",
          .changes = {"at ", "note text", "due "},
          .query = "SELECT note, due FROM t",
          .expect = "2024-01-01 11:00:00+00 \\n 0.123456789012345 -1 days +02:00:00|2024-03-04 10:00:00+00",
          .undoes = false});
}

TEST(Rows, AConcurrentIndexKeepsItsBackslashes) {
  verify({.records = "struct [[mb::db]] T { long id; std::string v; };",
          .edit = {{"mb::db", R"x(mb::db, mb::index_sql("digits", "(v) WHERE v ~ '^\\d+$'"))x"}},
          .flags = {"--online"},
          .changes = {R"(digits ON public.t USING btree (v) WHERE (v ~ '^\d+$'::text))"},
          .online_too = false});
}

TEST(Rows, AnotherWayOfNumberingKeepsTheSequence) {
  const std::string settings =
      "SELECT increment_by, cache_size, has_sequence_privilege('reader', 'numbers', 'USAGE'), "
      "obj_description('numbers'::regclass), (SELECT max(id) FROM t) FROM pg_sequences WHERE sequencename = "
      "'numbers'";
  for (const auto& [from, to] : {std::pair("serial", "identity"), {"identity_always", "serial"}}) {
    verify({.records = std::string("struct [[mb::db]] T { [[mb::generated(\"") + from + "\")]] long id; };",
            .setup = "ALTER SEQUENCE t_id_seq INCREMENT 10; INSERT INTO t VALUES (DEFAULT), (DEFAULT), "
                     "(DEFAULT); DELETE FROM t WHERE id > 1; "
                     "GRANT USAGE ON t_id_seq TO reader; COMMENT ON SEQUENCE t_id_seq IS 'ids'; ALTER "
                     "SEQUENCE t_id_seq RENAME TO numbers",
            .edit = {{from, to}},
            .changes = {"public.numbers", "IDENTITY", "CACHE 1", ");"},
            .query = "INSERT INTO t DEFAULT VALUES;" + settings,
            .expect = "10|1|t|ids|31"});
  }
}

TEST(Rows, AnIdentityGoesOnAfterTheSequenceOfTheOldDefault) {
  verify({.adopt = "CREATE SEQUENCE ids; CREATE TABLE t (id bigint PRIMARY KEY DEFAULT nextval('ids')); "
                   "INSERT INTO t VALUES (DEFAULT), (DEFAULT), (DEFAULT); DELETE FROM t WHERE id > 1",
          .edit = {{"mb::default_sql(\"nextval('ids'::regclass)\")", "mb::generated"}},
          .changes = {""},
          .query = "INSERT INTO t DEFAULT VALUES RETURNING id",
          .expect = "4"});
}

TEST(Rows, NoTriggerOrRuleFiresForAKeyThatIsConverted) {
  verify({.records = "struct [[mb::db]] P { long id; }; struct [[mb::db]] C { long id; P* p; std::string "
                     "updated_at; };",
          .setup = R"(INSERT INTO p VALUES (1); INSERT INTO c VALUES (1, 1, 'then');
            CREATE FUNCTION stamp() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN NEW.updated_at := now(); RETURN NEW; END';
            CREATE TRIGGER always BEFORE UPDATE ON c FOR EACH ROW EXECUTE FUNCTION stamp(); ALTER TABLE c ENABLE ALWAYS TRIGGER always;
            CREATE TRIGGER off BEFORE UPDATE ON c FOR EACH ROW EXECUTE FUNCTION stamp(); ALTER TABLE c DISABLE TRIGGER off;
            CREATE TRIGGER moved BEFORE UPDATE ON c FOR EACH ROW WHEN (NEW.p_id IS NOT NULL) EXECUTE FUNCTION stamp();
            COMMENT ON TRIGGER moved ON c IS 'kept'; CREATE RULE frozen AS ON UPDATE TO p DO INSTEAD NOTHING)",
          .edit = {{"P { long id;", R"x(P { [[mb::convert("gen_random_uuid()")]] mb::Uuid id;)x"}},
          .changes = {"id bigint", "id uuid"},
          .query = "SELECT updated_at FROM c JOIN p ON p.id = p_id",
          .expect = "then",
          .undoes = false});
}

TEST(Rows, ADeferredReferenceIsFilledAndRequired) {
  verify(
      {.records =
           R"(struct [[mb::db]] P { long id; }; struct [[mb::db]] C { long id; [[mb::deferrable("deferred")]] P* p; };)",
       .setup = "INSERT INTO p VALUES (1); INSERT INTO c VALUES (1, NULL)",
       .edit = {{"P* p", R"([[mb::not_null, mb::backfill("1")]] P* p)"}},
       .changes = {"p_id bigint"},
       .query = "TABLE c",
       .expect = "1|1"});
}

TEST(Rows, APublishedTableGetsANewKey) {
  verify({.records = "struct [[mb::db]] T { long id; };",
          .setup = "INSERT INTO t VALUES (1); CREATE PUBLICATION feed FOR TABLE t",
          .edit = {{"long id;", R"(long id; [[mb::primary_key, mb::backfill("id + 1")]] long code;)"}},
          .changes = {"code bigint", "PRIMARY KEY"},
          .query = "UPDATE t SET id = 5 RETURNING *",
          .expect = "5|2"});
}

TEST(Rows, ALabelThatGoesTakesNoRowWithIt) {
  const std::string records =
      "enum class [[mb::lookup]] Kind { a, b }; struct [[mb::db]] T { long id; Kind kind; };";
  verify(
      {.records = records,
       .setup =
           "CREATE TABLE other (kind text REFERENCES kind ON DELETE CASCADE); INSERT INTO other VALUES ('b')",
       .edit = {{"a, b", "a"}},
       .stops = {"other still holds the label b"}});
  verify({.records = records,
          .setup = "INSERT INTO kind VALUES ('c', 'by hand');" + forced("kind"),
          .edit = {{"[[mb::lookup]]", ""}},
          .stops = {"holds a row that is no label"}});
}

}  // namespace
}  // namespace mb::test
