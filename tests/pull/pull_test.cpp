#include <fmt/format.h>

#include <random>
#include <set>

#include "model/literal.hpp"
#include "pull/adoption.hpp"
#include "sql/quote.hpp"

namespace mb::test {
namespace {

const std::string shop = R"(
  CREATE TYPE order_state AS ENUM ('new', 'In Progress', 'done');
  CREATE TABLE customers (
    id serial PRIMARY KEY, email varchar(200) NOT NULL UNIQUE, active boolean NOT NULL DEFAULT true,
    joined timestamptz NOT NULL DEFAULT now(), nickname text DEFAULT 'it''s me');
  CREATE TABLE orders (
    id uuid PRIMARY KEY DEFAULT gen_random_uuid(), customer_id integer NOT NULL REFERENCES customers,
    state order_state NOT NULL DEFAULT 'In Progress', total numeric(12,2) CHECK (total >= 0), tags text[]);
  CREATE INDEX ON orders (customer_id);
  INSERT INTO customers (email) VALUES ('a@example.invalid');
  INSERT INTO orders (customer_id, total) VALUES (1, 5);
)";

TEST_F(Adopting, TheHeaderReadsAsIfWrittenByHand) {
  ASSERT_NO_FATAL_FAILURE(adopt(shop));
  EXPECT_THAT(pulled.err, Not(HasSubstr("warning")));
  EXPECT_THAT(header(), Says({
                            R"(enum class [[mb::name("order_state")]] OrderState {)",
                            R"(in_progress [[mb::name("In Progress")]],)",
                            R"([[mb::generated("serial")]] Integer id;)",
                            R"x([[mb::type("varchar(200)")]] std::string email;)x",
                            "[[mb::not_null]] bool active = true;",
                            R"(std::optional<std::string> nickname = "it's me";)",
                            "[[mb::generated]] mb::Uuid id;",
                            "mb::Ref<Customers, Integer> customer;",
                            "OrderState state = OrderState::in_progress;",
                            "std::optional<std::vector<std::string>> tags;",
                        }));
  EXPECT_EQ(workspace.mb({"db", "pull"}).out, header());
  expect_it_compiles();
  expect_a_faithful_copy();
}

TEST_F(Adopting, ArraysAndPlainReferencesGetTheirAttributes) {
  workspace.write(".mb/config.toml", "field_prefixes = ['the_']\nembed_containers = true\n");
  ASSERT_NO_FATAL_FAILURE(adopt(R"(
    CREATE TYPE mood AS ENUM ('low', 'a b');
    CREATE TABLE people (id bigint PRIMARY KEY, moods mood[] NOT NULL DEFAULT '{low,"a b"}', codes varchar(3)[],
                         seen timestamptz[], blobs bytea[], docs jsonb[], the_end text);
    CREATE TABLE notes (id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY REFERENCES people,
                        written_by bigint NOT NULL DEFAULT 1 REFERENCES people ON DELETE CASCADE);
  )"));
  EXPECT_THAT(pulled.err, Not(HasSubstr("warning")));
  EXPECT_THAT(header(), Says({"std::vector<Mood> moods;", R"x([[mb::array, mb::type("varchar(3)")]])x",
                              "[[mb::array]] std::optional<std::vector<Timestamptz>> seen;",
                              R"([[mb::references("People"), mb::on_delete("cascade"))",
                              "std::int64_t written_by = 1;"}));
  EXPECT_THAT(header(), Not(HasSubstr("foreign_key_sql")));
  expect_it_compiles();
  expect_a_faithful_copy();
}

TEST_F(Adopting, LaterEditsMigrateTheAdoptedRows) {
  ASSERT_NO_FATAL_FAILURE(adopt(shop));
  std::string edited = replace_all(header(), "Customers", "Buyers");
  edited = replace_all(edited, "]] Buyers {",
                       ", mb::renamed_from(\"customers\")]] Buyers {\n  std::optional<double> score;");
  edited = replace_all(edited, "Integer> customer;", "Integer> buyer [[mb::renamed_from(\"customer\")]];");
  edited = replace_all(edited, "_idx\", \"customer\"", "_idx\", \"buyer\"");
  workspace.write("schema.hpp", replace_all(edited, "  done,", "  done,\n  lost,"));
  ASSERT_THAT(generate(), Succeeds());
  ASSERT_THAT(workspace.mb({"db", "push"}), Succeeds());
  EXPECT_THAT(workspace.mb({"db", "drift"}), Succeeds());
  EXPECT_EQ(database.query("SELECT email, total FROM buyers b JOIN orders o ON o.buyer_id = b.id"),
            "a@example.invalid|5.00");
  EXPECT_EQ(database.query("INSERT INTO buyers (email) VALUES ('b') RETURNING id"), "2");
  expect_a_faithful_copy();
}

TEST_F(Adopting, NamesThatAreNoCpp) {
  ASSERT_NO_FATAL_FAILURE(adopt(R"x(
    CREATE SCHEMA "Sales Data";
    CREATE TYPE "Sales Data"."Mood" AS ENUM ('', 'NULL', 'null', 'class', '1st', 'a-b', 'a b', 'a_b', 'é"\', '??/', 'linux', '😀');
    CREATE TABLE "Sales Data"."OrderLines" (
      "ID" integer CONSTRAINT "PK Lines" PRIMARY KEY, id text, "userName" text, user_name text, "class" int, "2fa" boolean,
      m_size int, "size_" int, "名前" text, "Größe" int, "%" int, errno int, mb int, std int, "a.b" uuid, "user" text CHECK ("user" <> ''),
      mood "Sales Data"."Mood" DEFAULT 'é"\', CONSTRAINT "Two Names" UNIQUE ("userName", id));
    CREATE INDEX "By Name" ON "Sales Data"."OrderLines" (lower("userName") DESC) WHERE "2fa";
    CREATE TABLE order_lines (line integer CONSTRAINT "Line""s" REFERENCES "Sales Data"."OrderLines", "lineId" int);
    CREATE TABLE "Order_Lines" (id int); CREATE TABLE "integer" (id int); CREATE TABLE "EOF" (); CREATE TABLE "9" (a int);
    CREATE TABLE i (id int PRIMARY KEY, "parentId" int REFERENCES i, parent int, "_id" int REFERENCES i);
  )x"));
  expect_it_compiles();
  expect_a_faithful_copy();
}

TEST_F(Adopting, TypesAndDefaults) {
  ASSERT_NO_FATAL_FAILURE(adopt(R"x(
    CREATE TABLE t (
      a smallint DEFAULT -3, b bigint NOT NULL DEFAULT -9223372036854775808, c real DEFAULT 0.1, d double precision DEFAULT 'NaN',
      e numeric DEFAULT 1.50, f char(3) DEFAULT 'ab', g varchar(2) DEFAULT 'too long', h bytea DEFAULT '\x00ff', i date DEFAULT current_date,
      j timestamp DEFAULT '2020-01-01', k timestamptz(3), l time, m interval DEFAULT '1 day', n json DEFAULT '{}', o jsonb NOT NULL DEFAULT '[]',
      p integer[] DEFAULT '{1,2}', q timestamp[][], r inet, s bit(3) DEFAULT B'101', t "char", u tsvector, v point, w interval year,
      x text DEFAULT E'two\nlines\r\t)sql"\\', y integer DEFAULT 1 + 2, z uuid DEFAULT gen_random_uuid(), aa smallint DEFAULT 70000,
      ab bigserial, ac smallserial, ad int GENERATED ALWAYS AS IDENTITY, ae bigint GENERATED BY DEFAULT AS IDENTITY,
      af boolean DEFAULT NULL, ag varchar, ah text DEFAULT 5, ai money, aj name, ak xml);
  )x"));
  expect_it_compiles();
  expect_a_faithful_copy();
}

TEST_F(Adopting, KeysAndIndexesOfEveryKind) {
  ASSERT_NO_FATAL_FAILURE(adopt(R"(
    CREATE TYPE size AS ENUM ('s', 'm');
    CREATE TABLE parent (id bigint PRIMARY KEY, code text UNIQUE, slug text);
    CREATE UNIQUE INDEX parent_slug ON parent (slug);
    CREATE TABLE pair (a int, b text, PRIMARY KEY (b, a));
    CREATE TABLE sized (size size PRIMARY KEY);
    CREATE TABLE twin (id bigint PRIMARY KEY REFERENCES parent ON DELETE CASCADE);
    CREATE TABLE child (
      id int, narrow int REFERENCES parent, code text REFERENCES parent (code) ON UPDATE CASCADE, slug text REFERENCES parent (slug),
      both_id bigint REFERENCES parent REFERENCES twin, x int, y text, size size REFERENCES sized,
      late_id bigint DEFAULT 1 REFERENCES twin ON DELETE SET DEFAULT ON UPDATE SET NULL DEFERRABLE INITIALLY DEFERRED,
      odd_id bigint NOT NULL REFERENCES parent ON DELETE SET NULL DEFERRABLE, only_id bigint UNIQUE REFERENCES parent ON DELETE RESTRICT,
      FOREIGN KEY (x, y) REFERENCES pair (a, b) ON DELETE CASCADE, CHECK (x > 0), CHECK (x > 0));
    CREATE INDEX ON child (x, y); CREATE INDEX ON child (x, y); CREATE INDEX ON child (x, x); CREATE INDEX ON child USING hash (y);
    CREATE INDEX ON child (y text_pattern_ops) INCLUDE (x) WITH (fillfactor = 50);
    CREATE TABLE link (parent_id bigint REFERENCES parent, twin_id bigint REFERENCES twin, PRIMARY KEY (parent_id, twin_id));
    CREATE TABLE hen (id int PRIMARY KEY REFERENCES hen); CREATE TABLE egg (id int PRIMARY KEY REFERENCES hen);
    ALTER TABLE hen ADD FOREIGN KEY (id) REFERENCES egg DEFERRABLE;
    CREATE TABLE words (key text PRIMARY KEY, value text NOT NULL);
    CREATE TABLE uses (word text REFERENCES words);
    ALTER TABLE uses ENABLE ROW LEVEL SECURITY;
    CREATE VIEW seen WITH (security_invoker) AS SELECT c.size, count(*) AS "N" FROM child c JOIN parent p ON p.id = c.both_id GROUP BY 1;
    CREATE VIEW seen_again WITH (security_invoker = true) AS SELECT * FROM seen;
  )"));
  EXPECT_THAT(pulled.err, Not(HasSubstr("warning")));
  expect_it_compiles();
  expect_a_faithful_copy();
}

TEST_F(Adopting, WhatItCannotExpressIsListedTwice) {
  ASSERT_NO_FATAL_FAILURE(adopt(R"(
    CREATE DOMAIN positive AS int CHECK (VALUE > 0);
    CREATE SEQUENCE shared_numbers;
    CREATE TYPE unused AS ENUM ('a'); CREATE TYPE no_labels AS ENUM ();
    CREATE FUNCTION touch() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN RETURN NEW; END';
    CREATE TABLE t (id int PRIMARY KEY DEFAULT nextval('shared_numbers'), n positive, e no_labels,
                    twice int GENERATED ALWAYS AS (id * 2) STORED, sorted text COLLATE "C", span int4range,
                    CONSTRAINT no_overlap EXCLUDE USING gist (span WITH &&), CONSTRAINT same_name CHECK (id > 0));
    CREATE INDEX same_name ON t (n);
    CREATE TRIGGER on_write BEFORE INSERT ON t FOR EACH ROW EXECUTE FUNCTION touch();
    CREATE POLICY "own\
rows\" ON t USING (true);
    CREATE VIEW plain AS SELECT id FROM t; CREATE VIEW above WITH (security_invoker) AS SELECT * FROM plain;
    CREATE MATERIALIZED VIEW kept AS SELECT 1;
    CREATE TABLE log (at date PRIMARY KEY) PARTITION BY RANGE (at);
    CREATE TABLE log_2020 PARTITION OF log FOR VALUES FROM ('2020-01-01') TO ('2021-01-01');
    CREATE TABLE about (at date REFERENCES log);
  )"));
  const Words omitted = {"positive is a domain",
                         "shared_numbers is a sequence",
                         "unused is an enum",
                         "no_labels is an enum",
                         "touch is a function",
                         "t.twice is generated",
                         "t.sorted has the collation",
                         "t.no_overlap",
                         "t.same_name is an index",
                         "t.on_write is a trigger",
                         "is a row policy",
                         "plain is a view",
                         "above is a view of public.plain",
                         "kept is a materialized view",
                         "log is partitioned",
                         "log_2020 is a partition"};
  EXPECT_THAT(pulled.err, Says(omitted));
  EXPECT_THAT(header(), Says(omitted));
  EXPECT_EQ(Json::parse(workspace.mb({"db", "pull", "--format", "json"}).out)["result"]["omitted"].size(),
            omitted.size());
  expect_it_compiles();
}

TEST_F(Adopting, SettingsThatAreLeftOutAreListed) {
  adopt(R"(CREATE TABLE a (id serial PRIMARY KEY, code text, n int CONSTRAINT small CHECK (n < 9));
    CREATE SEQUENCE codes OWNED BY a.code; ALTER TABLE a ALTER code SET DEFAULT 'A' || nextval('codes');
    ALTER TABLE a REPLICA IDENTITY FULL, CLUSTER ON a_pkey, ALTER code SET STORAGE EXTERNAL, ALTER n SET STATISTICS 5;
    CREATE PUBLICATION feed FOR TABLE a; GRANT SELECT ON a TO PUBLIC; ALTER SEQUENCE a_id_seq INCREMENT 10;
    COMMENT ON TABLE a IS 'x'; COMMENT ON COLUMN a.n IS 'x'; COMMENT ON CONSTRAINT small ON a IS 'x';
    CREATE STATISTICS pairs ON code, n FROM a; CREATE COLLATION plain FROM "C")");
  EXPECT_THAT(pulled.err,
              Says({"public.a has the replica identity FULL", "public.a is in the publication feed",
                    "feed is a publication", "public.a has a comment", "public.a.n has a comment",
                    "public.a.small has a comment", "public.a.code owns the sequence codes",
                    "public.a has grants", "public.a.id has settings on its sequence a_id_seq",
                    "public.a.a_pkey is the index that its table is clustered on",
                    "public.a.code has storage settings", "public.a.n has statistics settings",
                    "public.pairs is a statistics object", "public.plain is a collation"}));
}

TEST_F(Adopting, AHandWrittenMigrationSuppliesTheRest) {
  const std::string sequence = "CREATE SEQUENCE numbers;";
  workspace.write(".mb/supabase/migrations/20000101000000_before_mb.sql", sequence);
  ASSERT_NO_FATAL_FAILURE(
      adopt(sequence + "CREATE TABLE t (id int PRIMARY KEY DEFAULT nextval('numbers'));"));
  expect_a_faithful_copy();
}

TEST_F(Adopting, TheProjectsSettingsAddNothing) {
  workspace.write(".mb/config.toml", R"(
    default_schema = "app"
    plural_tables = true
    audit = true
    row_level_security = true
    enum_style = "lookup"
    comments = true
    initializer_implies_nullable = false
    [types]
    "std::string" = "citext"
    "long" = "numeric"
  )");
  ASSERT_NO_FATAL_FAILURE(adopt(shop + R"(
    CREATE SCHEMA app; CREATE TABLE app.box (id bigint PRIMARY KEY, inner_id bigint REFERENCES app.box);
    COMMENT ON TABLE orders IS E'Placed orders.\n\n  @indented \\brief <b>é</b> */'; COMMENT ON COLUMN orders.total IS '< With tax; {net}';
  )"));
  expect_a_faithful_copy();
}

TEST_F(Adopting, ACommentCannotSwallowAField) {
  ASSERT_NO_FATAL_FAILURE(
      adopt("CREATE TABLE t (a int, b int, c int); COMMENT ON COLUMN t.a IS 'C:\\';"
            "COMMENT ON COLUMN t.b IS E'x\\rint y; ?\?/ '; COMMENT ON COLUMN t.c IS U&'\\202Eflip';"));
  expect_it_compiles();
}

TEST_F(Adopting, ASchemaThatMbMadeNeedsNoExtraWords) {
  workspace.set_model(R"(
    enum class Stage { draft, live };
    struct [[mb::db, mb::audit]] Author { [[mb::generated]] std::int64_t id; [[mb::unique]] std::string email; };
    struct [[mb::db]] Post { mb::Uuid id; Author* author; Stage stage = Stage::live; [[mb::check("n > 0")]] int n; };)");
  ASSERT_THAT(workspace.mb({"generate"}), Succeeds());
  ASSERT_THAT(workspace.mb({"db", "push"}), Succeeds());
  const ProcessResult result = workspace.mb({"db", "pull"});
  for (const char* word : {"verbatim", "_name(", "named_", "mb::name"})
    EXPECT_THAT(result.out, Not(HasSubstr(word)));
  // The server puts a check in brackets.
  workspace.write("model.hpp", replace_all(result.out, "(n > 0)", "n > 0"));
  EXPECT_THAT(workspace.mb({"check"}), Succeeds()) << result.out;
}

TEST_F(Adopting, OneSchemaRefersToAnotherAsExternal) {
  database.execute(
      R"(CREATE SCHEMA auth; CREATE TABLE auth.users (id uuid PRIMARY KEY, email text UNIQUE, secret text);
                      CREATE TABLE profile (id uuid PRIMARY KEY REFERENCES auth.users, email text REFERENCES auth.users (email));)");
  EXPECT_THAT(workspace.mb({"db", "pull", "--schema", "publik"}), Exits(1, {"did you mean 'public'?"}));
  ASSERT_THAT(workspace.mb({"db", "pull", "--schema", "public", "-o", "schema.hpp"}), Succeeds());
  EXPECT_THAT(header(), Says({R"([[mb::db, mb::external, mb::schema("auth"), mb::name("users")]] AuthUsers)",
                              "mb::Ref<AuthUsers> id;"}));
  ASSERT_THAT(generate(), Succeeds());
  EXPECT_THAT(workspace.last_migration() + header(), Not(HasSubstr("secret")));
  ASSERT_THAT(workspace.mb({"db", "baseline", workspace.migrations().back().substr(0, 14)}), Succeeds());
  EXPECT_THAT(workspace.mb({"db", "drift"}), Succeeds());
}

TEST_F(Adopting, RandomNamesRoundTrip) {
  const Words pieces = {"a",  "B", "id", "_id", "_", "m_", " ",  "\"", "'",     "\\", "??",
                        "/",  "é", "É",  "名",  "1", "\n", ".",  "-",  "class", "ID", "s",
                        "*/", "%", ":",  "int", "İ", "ß",  "\t", "😀", "Ⅷ"};
  std::mt19937 random(7);  // NOLINT(bugprone-random-generator-seed): a failure must repeat
  const auto fresh = [&](std::set<std::string>& taken) {
    std::string name;
    do {
      name.clear();
      for (auto count = 1 + random() % 3; count > 0; --count) name += pieces[random() % pieces.size()];
    } while (!taken.insert(name).second);
    return name;
  };
  std::set<std::string> objects;
  Words tables;
  std::string sql;
  for (int count = 0; count < 60; ++count) {
    std::set<std::string> labels;
    std::set<std::string> columns;
    const std::string type = quote(fresh(objects));
    const std::string label = text_literal(fresh(labels));
    sql += fmt::format("CREATE TYPE {} AS ENUM ({}, {});", type, label, text_literal(fresh(labels)));
    tables.push_back(quote(fresh(objects)));
    Words names;
    for (int at = 0; at < 4; ++at) names.push_back(quote(fresh(columns)));
    for (int at = 0; at < 5; ++at) names.push_back(quote(fresh(objects)));
    sql += fmt::format(
        "CREATE TABLE {0} ({1} int CONSTRAINT {5} PRIMARY KEY, {2} {10} DEFAULT {11}, {3} text DEFAULT {11} "
        "CONSTRAINT {6} "
        "CHECK ({3} <> {11}), {4} int CONSTRAINT {7} REFERENCES {12}, CONSTRAINT {8} UNIQUE ({4}, {2}));"
        "CREATE INDEX {9} ON {0} (lower({3}));",
        tables.back(), names[0], names[1], names[2], names[3], names[4], names[5], names[6], names[7],
        names[8], type, label, tables[random() % tables.size()]);
  }
  ASSERT_NO_FATAL_FAILURE(adopt(sql));
  expect_it_compiles();
  expect_a_faithful_copy();
}

TEST(AdoptedVocabulary, MistakesAreErrors) {
  const Workspace workspace;
  workspace.set_model(R"x(
    struct [[mb::db, mb::no_key]] Log { int at; };
    struct [[mb::db]] A { int id; Log* log; };
    struct [[mb::db, mb::foreign_key_sql("k1", "(id) REFERENCES nowhere"), mb::foreign_key_sql("k2", "(idd) REFERENCES a"),
             mb::foreign_key_sql("k3", "(id) REFERENCES a; DROP TABLE a"), mb::foreign_key_sql("k4", "(id) REFERENCES a, DROP id"),
             mb::foreign_key_sql("k5", "(id) REFERENCES log"), mb::foreign_key_sql("k6", "(id) REFERENCES a NOT VALID"),
             mb::named_index("twice", "id"), mb::named_check("twice", "id > 0")]] B { int id; };)x");
  EXPECT_THAT(workspace.mb({"generate"}),
              Exits(1, {"needs the key of 'Log'", "'k1' refers to 'nowhere'", "'k2' names 'idd'",
                        "'k3' cannot be read", "'k4' cannot be read", "'k5' has the columns",
                        "'k6' cannot be read", "both named twice"}));
}

}  // namespace
}  // namespace mb::test
