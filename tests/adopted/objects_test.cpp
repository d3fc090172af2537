// What mb does not model stays as it is, or the migration stops and names it.

#include "adopted/adopted_edit.hpp"

namespace mb::test {
namespace {

constexpr const char* noop =
    "CREATE FUNCTION noop() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN RETURN NEW; END';";

TEST(Objects, AWidenedColumnKeepsItsCollationAndSettings) {
  verify({.adopt = R"(CREATE COLLATION bytes FROM "POSIX";
            CREATE TABLE t (id int PRIMARY KEY, mail varchar(50) COLLATE bytes NOT NULL UNIQUE, tags varchar(50)[] COLLATE "C");
            ALTER TABLE t ALTER mail SET STORAGE EXTERNAL, ALTER mail SET COMPRESSION pglz, REPLICA IDENTITY USING INDEX t_mail_key)",
          .setup = "CREATE INDEX lowered ON t (lower(mail)); ALTER INDEX lowered ALTER 1 SET STATISTICS 7; "
                   "CREATE STATISTICS pairs ON id, mail FROM t; ALTER STATISTICS pairs SET STATISTICS 9",
          .edit = {{"(50)", "(90)"}},
          .changes = {"0) NOT NULL COLLATE public.bytes", "0)[] COLLATE pg_catalog.\"C\""}});
}

TEST(Objects, AConstraintComesBackAsItWas) {
  verify({.adopt = R"(CREATE TABLE farm (org int, id int, PRIMARY KEY (org, id));
            CREATE TABLE barn (id int PRIMARY KEY, org int NOT NULL, farm int, CONSTRAINT own CHECK (farm > 0) NO INHERIT,
              CONSTRAINT at FOREIGN KEY (org, farm) REFERENCES farm ON DELETE SET NULL (farm) DEFERRABLE);
            CREATE TABLE silo (org int, farm int); INSERT INTO silo VALUES (9, 9);
            ALTER TABLE silo ADD CONSTRAINT whole FOREIGN KEY (org, farm) REFERENCES farm MATCH FULL NOT VALID;
            CREATE UNIQUE INDEX one ON barn (org) INCLUDE (farm); ALTER TABLE barn CLUSTER ON one, REPLICA IDENTITY USING INDEX one;
            COMMENT ON CONSTRAINT at ON barn IS 'a'; COMMENT ON CONSTRAINT own ON barn IS 'b'; COMMENT ON INDEX one IS 'c')",
          .edit = {{"mb::type(\"integer\")", "mb::type(\"bigint\")"}},
          .changes = {" integer", " bigint"},
          .online_too = false});
}

TEST(Objects, AnIndexThatALaterFileBuildsAgainDoesNotLoseItsComment) {
  OwnedSite site;
  site.adopt("CREATE TABLE t (n int); CREATE INDEX few ON t (n) WHERE n > 0; COMMENT ON INDEX few IS 'a'");
  site.project.write("model.hpp", replace_all(site.project.read("model.hpp"), "\"integer\"", "\"bigint\""));
  ASSERT_THAT(site.generate({"--online"}), Succeeds());
  EXPECT_THAT(site.project.mb({"db", "push"}), Exits(1, {"few", "would lose its comment"}));
  site.execute("COMMENT ON INDEX few IS NULL");
  EXPECT_THAT(site.project.mb({"db", "push"}), Succeeds());
}

TEST(Objects, AForeignKeyWithAnotherActionKeepsTheRest) {
  verify({.adopt = "CREATE TABLE p (id int PRIMARY KEY); CREATE TABLE c (p_id int CONSTRAINT up REFERENCES p "
                   "MATCH FULL); "
                   "COMMENT ON CONSTRAINT up ON c IS 'a'",
          .edit = {{"no_action", "cascade"}},
          .changes = {"REFERENCES public.p(id) MATCH FULL"}});
}

TEST(Objects, ThePartitionsKeepTheirIndexesAndTriggers) {
  verify({.adopt = std::string(noop) + R"(CREATE TABLE t (day int, n int) PARTITION BY LIST (day);
            CREATE TABLE t1 PARTITION OF t FOR VALUES IN (1); CREATE INDEX by_n ON t (n); CREATE INDEX some_n ON t (n) WHERE n > 0;
            ALTER INDEX t1_n_idx RENAME TO mine; COMMENT ON INDEX mine IS 'a'; ALTER INDEX t1_n_idx1 RENAME TO t1_n_idx;
            CREATE TRIGGER seen BEFORE UPDATE OF n ON t FOR EACH ROW EXECUTE FUNCTION noop(); ALTER TABLE t1 DISABLE TRIGGER seen)",
          .edit = {{"std::optional<Integer> n", "std::optional<long> n"}},
          .changes = {"n integer", "n bigint"},
          .online_too = false});
}

TEST(Objects, ADroppedColumnTakesNothingOfOthersWithIt) {
  for (const auto& [make, name, drop] : std::vector<std::array<std::string, 3>>{
           {"CREATE UNIQUE INDEX by_hand ON item (code) INCLUDE (extra)", "index by_hand",
            "DROP INDEX by_hand"},
           {"ALTER TABLE item ADD CONSTRAINT by_hand CHECK (code <> extra)", "constraint by_hand",
            "ALTER TABLE item DROP CONSTRAINT by_hand"},
           {"CREATE STATISTICS by_hand ON code, extra FROM item", "statistics object by_hand",
            "DROP STATISTICS by_hand"},
           {"CREATE SEQUENCE by_hand OWNED BY item.extra", "sequence by_hand",
            "ALTER SEQUENCE by_hand OWNED BY NONE"}}) {
    verify({.records = "struct [[mb::db]] Item { long id; long code; [[mb::index]] long extra; };",
            .setup = make,
            .edit = {{"[[mb::index]] long extra;", ""}},
            .stops = {name, "item.extra"},
            .mend = drop,
            .changes = {"extra"}});
  }
}

constexpr const char* with_a_view =
    R"x(struct [[mb::db]] T { long id; [[mb::type("varchar(5)")]] std::string v; };
    struct [[mb::view("T")]] Shown { long id; [[mb::type("varchar(5)")]] std::string v; };)x";

TEST(Objects, ATableThatInheritsADroppedColumnKeepsIt) {
  verify({.records = "struct [[mb::db]] T { long id; long n; };",
          .setup = "CREATE TABLE heir () INHERITS (t); INSERT INTO heir VALUES (1, 7)",
          .edit = {{"long n;", ""}},
          .stops = {"the inherited column heir.n"},
          .mend = "ALTER TABLE heir NO INHERIT t; ALTER TABLE heir INHERIT t",
          .changes = {"n bigint"},
          .query = "TABLE heir",
          .expect = "1|7",
          .undoes = false});
}

TEST(Objects, AViewThatIsMadeAgainKeepsAllThatItHad) {
  verify({.records = with_a_view,
          .setup = std::string(noop) +
                   R"(CREATE TRIGGER writes INSTEAD OF INSERT ON shown FOR EACH ROW EXECUTE FUNCTION noop();
            CREATE RULE keeps AS ON DELETE TO shown DO INSTEAD NOTHING; GRANT SELECT, UPDATE (v) ON shown TO reader;
            COMMENT ON VIEW shown IS 'a'; COMMENT ON COLUMN shown.v IS 'b'; ALTER VIEW shown SET (security_barrier);
            COMMENT ON TRIGGER writes ON shown IS 'c'; ALTER VIEW shown ALTER id SET DEFAULT 5; ALTER DEFAULT PRIVILEGES GRANT ALL ON TABLES TO PUBLIC)",
          .edit = {{"(5)", "(9)"}},
          .changes = {"v character varying"}});
}

TEST(Objects, AViewThatGoesTakesNoTriggerWithIt) {
  verify({.records = with_a_view,
          .setup = std::string(noop) +
                   "CREATE TRIGGER writes INSTEAD OF INSERT ON shown FOR EACH ROW EXECUTE FUNCTION noop()",
          .edit = {{"]] Shown", ", mb::renamed_from(\"shown\")]] Seen"}},
          .stops = {"trigger writes on view shown"}});
}

TEST(Objects, AnEnumThatIsMadeAgainKeepsItsGrantsAndComment) {
  verify(
      {.records =
           R"(enum class [[mb::name("kind")]] Kind { a, b }; struct [[mb::db]] T { long id; Kind kind; };)",
       .setup = "COMMENT ON TYPE kind IS 'a'; REVOKE ALL ON TYPE kind FROM PUBLIC; GRANT USAGE ON TYPE kind "
                "TO reader",
       .edit = {{"a, b", "a"}},
       .changes = {"'b'"}});
}

TEST(Objects, ATriggerThatNeedsARenamedColumnStopsTheMigration) {
  const std::string function =
      "CREATE OR REPLACE FUNCTION touch() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN -- NEW.touched\n NEW.";
  verify({.records = "struct [[mb::db]] T { long id; long touched; };",
          .setup = function +
                   "touched := 1; RETURN NEW; END'; CREATE TRIGGER on_write BEFORE INSERT ON t FOR EACH ROW "
                   "EXECUTE FUNCTION touch();"
                   "CREATE FUNCTION last() RETURNS bigint LANGUAGE sql AS 'SELECT max(touched) FROM t'",
          .edit = {{"long touched", R"([[mb::renamed_from("touched")]] long seen)"}},
          .stops = {"function touch() uses t.touched"},
          .mend = function + "seen := 1; RETURN NEW; END'",
          .reports = {"function last() may still use t.touched"},
          .changes = {"touched bigint", "seen bigint"},
          .query = "INSERT INTO t VALUES (1) RETURNING seen",
          .expect = "1",
          .undoes = false});
  verify(
      {.adopt =
           "CREATE TABLE t (title text, words tsvector); CREATE TRIGGER fill BEFORE INSERT ON t FOR EACH ROW "
           "EXECUTE FUNCTION tsvector_update_trigger(words, 'pg_catalog.english', title)",
       .edit = {{"std::optional<std::string> title;", ""}},
       .stops = {"trigger fill on table t, which calls", "uses t.title"}});
}

TEST(Objects, AFreeSequenceIsWidenedWithItsKey) {
  verify(
      {.adopt = "CREATE SEQUENCE ids AS integer; CREATE TABLE t (id int PRIMARY KEY DEFAULT nextval('ids'))",
       .edit = {{"Integer id", "long id"}},
       .warns = {"the sequence \"ids\" is widened"},
       .changes = {"AS integer", "id integer", "id bigint"},
       .query = "SELECT data_type FROM pg_sequences WHERE sequencename = 'ids'",
       .expect = "bigint",
       .undoes = false});
}

TEST(Objects, APolicyThatReadsAConvertedColumnStays) {
  verify(
      {.records =
           R"x(struct [[mb::db]] P { [[mb::type("integer")]] int id; [[mb::type("varchar(20)")]] std::string who; };
                         struct [[mb::db]] C { long id; P* p; };)x",
       .setup =
           R"(CREATE POLICY own ON p AS RESTRICTIVE FOR UPDATE TO reader, keeper USING (who = current_user) WITH CHECK (who ~ '\d');
            CREATE POLICY "Via p" ON c USING (EXISTS (SELECT FROM p WHERE p.id = p_id AND who <> '')); COMMENT ON POLICY own ON p IS 'a')",
       .edit = {{"(20)", "(40)"}, {"integer", "bigint"}},
       .changes = {"id integer", "id bigint", "who character varying"}});
}

TEST(Objects, AnotherIndexIsNotTakenForOneThatIsBuiltOnline) {
  for (const char* other : {"CREATE INDEX one ON t (lower(v))", "CREATE UNIQUE INDEX one ON t (upper(v))"}) {
    verify({.records = "struct [[mb::db]] T { long id; std::string v; };",
            .setup = other,
            .edit = {{"mb::db", R"x(mb::db, mb::unique_sql("one", "(lower(v))"))x"}},
            .flags = {"--online"},
            .stops = {"public.one already exists, and is not the index"},
            .online_too = false});
  }
}

TEST(Objects, AReplicaIdentityAndAPublicationAreNotLost) {
  verify({.records = "struct [[mb::db]] T { long id; [[mb::unique]] long code; };",
          .setup = "ALTER TABLE t REPLICA IDENTITY USING INDEX uq_t_code",
          .edit = {{"[[mb::unique]]", ""}},
          .stops = {"uq_t_code is its table's replica identity"}});
  verify({.records = "struct [[mb::db]] T { long id; };",
          .setup = "RESET ROLE; CREATE PUBLICATION feed FOR TABLES IN SCHEMA public",
          .edit = {{"mb::db", R"(mb::db, mb::schema("far"), mb::renamed_from("public.t"))"}},
          .stops = {"would leave the publication feed"}});
}

TEST(Objects, WhatReliesOnTheOldValuesIsNamed) {
  verify({.records = R"(struct [[mb::db]] P { [[mb::type("integer")]] int id; };)",
          .setup = "INSERT INTO p VALUES (1), (2); CREATE TABLE other (p int CONSTRAINT by_hand REFERENCES "
                   "p); INSERT INTO other VALUES (2)",
          .edit = {{"mb::type(\"integer\")", "mb::convert(\"id + 1\")"}},
          .stops = {"constraint by_hand on table other"}});
  verify({.records =
              "enum class [[mb::lookup]] Kind { open, shut }; struct [[mb::db]] T { long id; Kind kind; };",
          .setup = "CREATE UNIQUE INDEX by_hand ON t (kind) WHERE kind = 'open'",
          .edit = {{"open,", "live [[mb::renamed_from(\"open\")]],"}},
          .stops = {"index by_hand"}});
}

/// A project with a table `t`, and a pending migration that adds a column to it.
struct Pending : OwnedSite {
  explicit Pending(const std::string& setup) {
    create("struct [[mb::db]] T { long id; std::string v; };");
    execute(setup);
    project.write("model.hpp",
                  replace_all(project.read("model.hpp"), "long id;", "long id; std::optional<long> n;"));
    EXPECT_THAT(project.mb({"generate"}), Succeeds());
  }
};

TEST(SecondLine, APushStopsForAnyOtherChangeToTheTouchedTables) {
  Pending site(
      std::string(noop) +
      "CREATE INDEX by_hand ON t (v); GRANT SELECT ON t TO reader; CREATE POLICY own ON t USING (id > 0); "
      "CREATE TRIGGER seen BEFORE UPDATE ON t FOR EACH ROW EXECUTE FUNCTION noop()");
  const std::string file = ".mb/supabase/migrations/" + site.project.migrations().back();
  const std::string generated = site.project.read(file);
  const Words before = site.dump();
  for (const auto& [sql, words] : std::vector<std::pair<std::string, std::string>>{
           {"ALTER TABLE t DISABLE TRIGGER seen", "the trigger public.t.seen has another enabled state"},
           {"REVOKE SELECT ON t FROM reader", "the table public.t has lost its grant of SELECT to reader"},
           {"ALTER POLICY own ON t USING (true)", "the policy public.t.own has another definition"},
           {"ALTER TABLE t ALTER v DROP NOT NULL", "the column public.t.v has another NOT NULL"},
           {"DROP INDEX by_hand", "the index public.t.by_hand is gone"}}) {
    site.project.write(file, generated + sql);
    EXPECT_THAT(site.project.mb({"db", "push", "--dry-run"}), Exits(1, {words}));
    EXPECT_THAT(site.project.mb({"db", "push"}), Exits(1, {words, "--allow-change public.t"}));
  }
  EXPECT_EQ(site.dump(), before);
  EXPECT_THAT(site.project.mb({"db", "push", "--allow-change", "public.t.by_hand"}), Succeeds());
}

TEST(SecondLine, SoDoesARollback) {
  Pending site("CREATE INDEX by_hand ON t (v)");
  ASSERT_THAT(site.project.mb({"db", "push"}), Succeeds());
  site.db.execute(
      "CREATE FUNCTION meddle() RETURNS event_trigger LANGUAGE plpgsql AS 'BEGIN DROP INDEX IF EXISTS "
      "by_hand; END'; "
      "CREATE EVENT TRIGGER meddle ON ddl_command_end WHEN TAG IN ('ALTER TABLE') EXECUTE FUNCTION meddle()");
  Words command = {"db", "rollback", "--allow", "public.t.n"};
  EXPECT_THAT(site.project.mb(command), Exits(1, {"the index public.t.by_hand is gone", ".down.sql"}));
  command.insert(command.end(), {"--allow-change", "public.t.by_hand"});
  EXPECT_THAT(site.project.mb(command), Succeeds());
}

}  // namespace
}  // namespace mb::test
