// Audit columns and keys, which triggers and types enforce.

#include "sqlite_render/fixture.hpp"

namespace mb::test {
namespace {

using AuditTrigger = SqliteMigration;
using IntegerKey = SqliteMigration;

constexpr const char* doc = R"(struct [[mb::db, mb::audit]] Doc { Id id; Id n = 0;
  [[mb::type("timestamptz")]] std::optional<int> deleted_at; };)";

TEST_F(AuditTrigger, StampsEachUpdateLaterAndKeepsTheCreationWithOrWithoutRecursion) {
  migrate(doc);
  for (const std::string recursion : {"OFF", "ON"}) {
    SCOPED_TRACE(recursion);
    query("PRAGMA recursive_triggers = " + recursion +
          "; BEGIN; INSERT INTO doc (id, created_by) VALUES (1, 'ann')");
    const std::string creation = query("SELECT created_at, created_by FROM doc");
    // Several of these fall into one millisecond.
    for (int count = 0; count < 50; ++count) {
      const std::string stamp = query("SELECT updated_at FROM doc");
      query("UPDATE doc SET id = id + 1, created_at = '2001-01-01', created_by = 'forged'");
      ASSERT_GT(query("SELECT updated_at FROM doc"), stamp);
      ASSERT_EQ(query("SELECT created_at, created_by FROM doc"), creation);
    }
    EXPECT_THAT(query("SELECT updated_at FROM doc"),
                testing::MatchesRegex("[-0-9]{10}T[:0-9]{8}\\.[0-9]{6}Z"));
    query("ROLLBACK");
  }
}

TEST_F(AuditTrigger, KeepsWhoDeletedARowUntilItIsRestored) {
  migrate(doc);
  query("INSERT INTO doc (id) VALUES (1); UPDATE doc SET deleted_at = '2001-01-01', deleted_by = 'ann'");
  EXPECT_EQ(query("UPDATE doc SET deleted_by = 'forged'; SELECT deleted_by FROM doc"), "ann");
  EXPECT_EQ(query("UPDATE doc SET deleted_at = NULL; SELECT deleted_by FROM doc"), "NULL");
}

TEST_F(AuditTrigger, FollowsEachChangeOfItsTableAndIsNotFiredByOne) {
  migrate(doc);
  query("INSERT INTO doc (id, updated_at) VALUES (1, '2001-01-01')");
  for (const char* fields : {R"([[mb::primary_key, mb::renamed_from("id")]] Id no; Id n = 0;)",
                             R"([[mb::primary_key]] Id no; std::string n; [[mb::backfill("no")]] Id m;)"}) {
    migrate(std::string("struct [[mb::db, mb::audit]] Doc { ") + fields + " };");
    EXPECT_EQ(query("SELECT updated_at FROM doc"), "2001-01-01");
    EXPECT_EQ(query("BEGIN; UPDATE doc SET no = 2; SELECT updated_at > '2002' FROM doc"), "1");
    query("ROLLBACK");
  }
}

TEST_F(IntegerKey, ThatIsNotGeneratedRefusesNull) {
  migrate("struct [[mb::db]] T { Id id; };");
  for (const char* insert : {"INSERT INTO t VALUES (NULL)", "INSERT INTO t DEFAULT VALUES"})
    EXPECT_THAT(error_of([&] { query(insert); }), HasSubstr("NOT NULL constraint failed: t.id"));
}

TEST_F(IntegerKey, ThatIsAlwaysGeneratedTakesNoValueButSurvivesARebuild) {
  const std::string record = R"(struct [[mb::db]] T { [[mb::generated("identity_always")]] Id id; )";
  migrate(record + "Id n; };");
  query("INSERT INTO t (n) VALUES (1), (2); DELETE FROM t WHERE n = 1");
  migrate(record + "std::string n; };");
  for (const char* write : {"INSERT INTO t VALUES (9, '')", "UPDATE t SET id = 9"})
    EXPECT_THAT(error_of([&] { query(write); }), HasSubstr("t.id is always generated"));
  EXPECT_EQ(query("UPDATE t SET n = 'x'; INSERT INTO t (n) VALUES ('y'); SELECT * FROM t"), "2|x; 3|y");
}

}  // namespace
}  // namespace mb::test
