// From C++ to a server, and what that server then does with real inserts and deletes.

#include "harness/database.hpp"

namespace mb::test {
namespace {

TEST(Integration, TheServerKeepsEachRuleOfTheRecords) {
  Workspace workspace;
  TestDatabase database(workspace);
  workspace.set_model(R"mb(struct Post;
    struct [[mb::db]] Author { long id; [[mb::unique]] std::string email; };
    struct [[mb::db]] Tag { long id; [[mb::on_delete("restrict")]] std::vector<Post*> posts; };
    struct [[mb::db]] Note { long id; };
    struct [[mb::db]] Post {
      long id;
      Author author;
      [[mb::on_delete("set_null")]] Author* editor;
      std::vector<Tag*> tags;
      [[mb::on_delete("cascade")]] std::vector<Note*> notes;
      [[mb::embed]] Author signature;
    };)mb");
  ASSERT_THAT(workspace.mb({"generate"}), Succeeds());
  ASSERT_THAT(workspace.mb({"db", "push"}), Succeeds());
  EXPECT_EQ(
      database.query("SELECT conname, confdeltype FROM pg_constraint WHERE conname ~ '^fk_' ORDER BY 1"),
      "fk_note_post_id_to_post|c; fk_post_author_id_to_author|r; fk_post_editor_id_to_author|n; "
      "fk_post_tag_post_id_to_post|c; fk_post_tag_tag_id_to_tag|r");

  database.execute(R"(INSERT INTO author VALUES (1, 'a'), (2, 'b'); INSERT INTO tag VALUES (5);
      INSERT INTO post VALUES (3, 1, 2, '{"id": 9}'); INSERT INTO note VALUES (4, 3);
      INSERT INTO post_tag (post_id, tag_id) VALUES (3, 5))");
  const auto refusal = [&](const std::string& sql) { return error_of([&] { database.execute(sql); }); };
  EXPECT_THAT(refusal("INSERT INTO author VALUES (7, 'a')"), HasSubstr("uq_author_email"));
  EXPECT_THAT(refusal("INSERT INTO note VALUES (7, 99)"), HasSubstr("fk_note_post_id_to_post"));
  EXPECT_THAT(refusal("INSERT INTO post_tag (post_id, tag_id) VALUES (3, 5)"), HasSubstr("duplicate key"));
  EXPECT_THAT(refusal("DELETE FROM author WHERE id = 1"), HasSubstr("fk_post_author_id_to_author"));
  EXPECT_THAT(refusal("DELETE FROM tag"), HasSubstr("fk_post_tag_tag_id_to_tag"));

  EXPECT_EQ(
      database.query("DELETE FROM author WHERE id = 2; SELECT editor_id, pg_typeof(signature) FROM post"),
      "NULL|jsonb");
  database.execute("DELETE FROM post");
  EXPECT_EQ(database.query("SELECT id FROM note UNION ALL SELECT tag_id FROM post_tag"), "");
  EXPECT_EQ(database.query("SELECT id FROM tag UNION ALL SELECT id FROM author"), "5; 1");
}

}  // namespace
}  // namespace mb::test
