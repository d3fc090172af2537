// mb::Vector on the real pgvector, which PGlite carries.

#include "engines/postgres/driver/connection.hpp"
#include "harness/database.hpp"
#include "harness/workspace.hpp"

namespace mb::test {
namespace {

class Vectors : public testing::Test {
 protected:
  void SetUp() override { workspace.environment["DATABASE_URL"] = server_.url(); }

  void migrate(const std::string& records, const Words& generate = {"generate"}) {
    workspace.set_model("#include <optional>\n" + records);
    ASSERT_THAT(workspace.mb(generate), Succeeds());
    ASSERT_THAT(workspace.mb({"db", "push"}), Succeeds());
  }

  /// The first column of the last statement's rows.
  std::string query(const std::string& sql) {
    postgres::Connection connection(*workspace.environment.at("DATABASE_URL"));
    const postgres::Rows rows = connection.query(sql);
    Words values;
    for (int row = 0; row < rows.size(); ++row) values.push_back(rows.text(row, 0));
    return join(values, " ");
  }

  Workspace workspace;

 private:
  Pglite server_;
};

TEST_F(Vectors, AreAddedSearchedChangedUndoneAndRemovedOnAFilledTable) {
  const std::string extension = "SELECT extname FROM pg_extension WHERE extname = 'vector'";
  ASSERT_NO_FATAL_FAILURE(migrate("struct [[mb::db]] Passage { long id; };"));
  query("INSERT INTO passage SELECT generate_series(1, 200)");
  EXPECT_EQ(query(extension), "");

  ASSERT_NO_FATAL_FAILURE(migrate(R"model(
    struct [[mb::db, mb::index_sql("nearest", "USING hnsw (embedding vector_l2_ops)")]] Passage {
      long id;
      std::optional<mb::Vector<3>> embedding;
    };)model"));
  EXPECT_EQ(query(extension), "vector");
  query("UPDATE passage SET embedding = ARRAY[id, id % 2, 0]::real[]::vector");
  const std::string nearest = "SELECT id FROM passage ORDER BY embedding <-> '[41.9, 0, 0]' LIMIT 3";
  EXPECT_THAT(query("SET enable_seqscan = off; EXPLAIN " + nearest), HasSubstr("Index Scan using nearest"));
  EXPECT_EQ(query(nearest), "42 41 43");
  EXPECT_THAT(workspace.mb({"db", "drift"}), Succeeds());

  ASSERT_NO_FATAL_FAILURE(migrate(R"model(
    struct [[mb::db, mb::index_sql("nearest", "USING hnsw (meaning vector_l2_ops)")]] Passage {
      long id;
      [[mb::renamed_from("embedding")]] std::optional<mb::Vector<3>> meaning;
    };)model"));
  EXPECT_THAT(workspace.last_migration(), Not(HasSubstr("INDEX")));
  EXPECT_EQ(query(replace_all(nearest, "embedding", "meaning")), "42 41 43");

  ASSERT_THAT(workspace.mb({"db", "rollback"}), Succeeds());
  EXPECT_EQ(query(nearest), "42 41 43");
  ASSERT_THAT(workspace.mb({"db", "push"}), Succeeds());

  query("DROP INDEX nearest; CREATE INDEX nearest ON passage USING hnsw (meaning vector_cosine_ops)");
  EXPECT_THAT(workspace.mb({"db", "drift"}), Exits(3));
  query("DROP INDEX nearest; CREATE INDEX nearest ON passage USING hnsw (meaning vector_l2_ops)");

  const std::string shorter = R"model(
    struct [[mb::db, mb::index_sql("nearest", "USING hnsw (meaning vector_l2_ops)")]] Passage {
      long id;
      [[mb::convert("subvector(meaning, 1, 2)")]] std::optional<mb::Vector<2>> meaning;
    };)model";
  workspace.set_model("#include <optional>\n" + shorter);
  EXPECT_THAT(workspace.mb({"generate"}), Exits(4, {"public.passage.meaning"}));
  ASSERT_NO_FATAL_FAILURE(migrate(shorter, {"generate", "--allow", "public.passage.meaning"}));
  EXPECT_EQ(query("SELECT meaning FROM passage ORDER BY meaning <-> '[7, 1]' LIMIT 1"), "[7,1]");

  ASSERT_NO_FATAL_FAILURE(
      migrate("struct [[mb::db]] Passage { long id; };", {"generate", "--allow", "public.passage.meaning"}));
  EXPECT_EQ(query("SELECT count(*) FROM passage"), "200");
  EXPECT_THAT(workspace.mb({"db", "drift"}), Succeeds());
}

}  // namespace
}  // namespace mb::test
