// The row library on the real pgvector.

#include <mb/rows.hpp>

#include "harness/database.hpp"
#include "mb_schema.hpp"
#include "rows_harness/rows_fixture.hpp"

namespace mb::test {
namespace {

TEST(VectorRows, ComeBackExactly) {
  const Pglite server;
  const rows::Database db = rows::connect(server.url(), {.connections = 1});
  db.execute(model_sql("postgres"));
  const auto passages = db.table<Passage>();
  const Passage first{1, {{0.1F, -3.4028235e38F, 7.038531e-26F}}, {{1, 2}}};
  const Passage second{2, {{1, 2, 3}}};
  EXPECT_EQ(passages.insert(first).summary, first.summary);
  passages.insert_all({second});
  EXPECT_EQ(passages.get(1).embedding, first.embedding);
  EXPECT_EQ(passages.where(rows::columns<Passage>.embedding == second.embedding).one().id, 2);
  EXPECT_EQ(db.query<std::int64_t>("SELECT id FROM passage ORDER BY embedding <-> $1::vector LIMIT 1",
                                   second.embedding)
                .at(0),
            2);
  EXPECT_THAT([&] { passages.insert({3, {}, {{1}}}); },
              Throws<rows::ValueError>({"passage.summary", "must be 2"}));
}

}  // namespace
}  // namespace mb::test
