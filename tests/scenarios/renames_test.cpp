#include "scenarios/scenario.hpp"

namespace mb::test {
namespace {

TEST(Rename, AFieldWithNoAttributeIsBlockedWithTheOneToPaste) {
  verify({.before = "struct [[mb::db]] User { Id id; std::string mail; };",
          .rows = "INSERT INTO \"user\" VALUES (1, 'a@b')",
          .after = "struct [[mb::db]] User { Id id;\n std::optional<std::string> email; };",
          .blocked = {"public.user.mail", "model.hpp:3:29: note", R"([[mb::renamed_from("mail")]])",
                      "--allow public.user.mail"},
          .flags = {"--allow", "public.user.mail"},
          .query = "SELECT * FROM \"user\"",
          .expect = "1|NULL"});
}

TEST(Rename, ARecordOrASchemaMoveWithNoAttributeIsBlockedWithTheOneToPaste) {
  verify(
      {.before =
           "struct [[mb::db]] Post { Id id; int a; int b; }; struct [[mb::db]] Bill { Id id; int sum; };",
       .after =
           R"(struct [[mb::db]] Article { Id id; int a; int b; }; struct [[mb::db, mb::schema("pay")]] Bill { Id id; int sum; };)",
       .blocked = {R"(public.article is its new name, put [[mb::renamed_from("post")]])",
                   R"(pay.bill is its new name, put [[mb::renamed_from("public.bill")]])", "schema.json:"},
       .flags = {"--allow-destructive"}});
}

TEST(Rename, TheAttributeThatIsOfferedForAReferenceWorks) {
  const std::string target = "struct [[mb::db]] P { Id id; }; ";
  verify({.before = target + "struct [[mb::db]] C { Id id; P* author; };",
          .rows = "INSERT INTO p VALUES (1); INSERT INTO c VALUES (2, 1)",
          .after = target + R"(struct [[mb::db]] C { Id id; [[mb::renamed_from("author_id")]] P* writer; };)",
          .query = "SELECT writer_id FROM c",
          .expect = "1"});
}

TEST(Rename, ARecordAndAFieldAndItsNullabilityChangeAtOnce) {
  verify(
      {.before =
           R"(struct [[mb::db]] Post { [[mb::generated]] Id id; [[mb::unique]] std::string name; [[mb::index]] mb::OneOf<"a", "b"> kind = "b"; };
                       struct [[mb::db]] Note { Id id; Ref<Post> post; };)",
       .rows = "INSERT INTO post (name) VALUES ('x'); INSERT INTO note VALUES (5, 1)",
       .after =
           R"(struct [[mb::db, mb::renamed_from("Post")]] Article { [[mb::generated, mb::renamed_from("id"), mb::primary_key]] Id no;
                        [[mb::unique, mb::renamed_from("name")]] std::optional<std::string> title;
                        [[mb::index, mb::renamed_from("kind")]] mb::OneOf<"a", "b"> sort = "b"; };
                      struct [[mb::db]] Note { Id id; [[mb::renamed_from("post")]] Ref<Article> article; };)",
       .query = R"(INSERT INTO article DEFAULT VALUES;
                      SELECT no, title, sort, pg_typeof(sort), note.id, pg_get_serial_sequence('article', 'no')
                      FROM article LEFT JOIN note ON article_id = no ORDER BY no)",
       .expect = "1|x|b|enum_article_sort|5|public.article_no_seq; "
                 "2|NULL|b|enum_article_sort|NULL|public.article_no_seq",
       .undone_query = "SELECT name, kind FROM post JOIN note ON post_id = post.id",
       .undone_expect = "x|b",
       .sqlite = {.query = "INSERT INTO article DEFAULT VALUES; SELECT no, title, sort, note.id FROM article "
                           "LEFT JOIN note ON article_id = no ORDER BY no",
                  .expect = "1|x|b|5; 2|NULL|b|NULL"}});
}

TEST(Rename, JunctionsAndImpliedColumnsFollowEvenWhenTheirOrderFlips) {
  const auto model = [](const std::string& name, const std::string& mark) {
    return "struct " + name +
           "; struct [[mb::db]] Comment { Id id; }; struct [[mb::db]] Tag { Id id; std::vector<" + name +
           "*> items; };\nstruct [[mb::db" + mark + "]] " + name +
           " { Id id; std::vector<Tag*> tags; std::vector<Comment*> comments; [[mb::junction]] std::vector<" +
           name + "*> see; };";
  };
  verify(
      {.before = model("Post", ""),
       .rows =
           R"(INSERT INTO post VALUES (1), (4); INSERT INTO tag VALUES (2); INSERT INTO comment VALUES (3, 1);
                     INSERT INTO post_tag (post_id, tag_id) VALUES (1, 2); INSERT INTO post_post (post_id, related_post_id) VALUES (1, 4))",
       .after = model("Writing", R"(, mb::renamed_from("Post"))"),
       .warns = {"pk_tag_writing"},
       .query = "SELECT j.writing_id, tag_id, c.writing_id, s.writing_id, related_writing_id FROM "
                "tag_writing j, comment c, writing_writing s",
       .expect = "1|2|1|1|4"});
}

TEST(Rename, ATableMovesToAnotherSchemaPastANamesake) {
  const std::string resident =
      R"(namespace a { struct [[mb::db, mb::schema("crm")]] User { [[mb::generated]] Id id; mb::OneOf<"x"> k; }; })";
  verify(
      {.before = resident + R"(struct [[mb::db]] User { [[mb::generated]] Id id; mb::OneOf<"y"> k; };)",
       .rows = R"(INSERT INTO "user" (k) VALUES ('y'); INSERT INTO crm."user" (k) VALUES ('x'))",
       .after =
           resident +
           R"(struct [[mb::db, mb::schema("crm"), mb::renamed_from("public.user")]] Member { [[mb::generated]] Id id; mb::OneOf<"y"> k; };)",
       .query = R"(SELECT m.k, pg_typeof(m.k), u.k FROM crm.member m, crm."user" u)",
       .expect = "y|crm.enum_member_k|x",
       .sqlite = {.rows = "INSERT INTO user (k) VALUES ('y'); INSERT INTO crm_user (k) VALUES ('x')",
                  .query = "SELECT m.k, u.k FROM crm_member m, crm_user u",
                  .expect = "y|x"}});
}

TEST(Rename, TheOldNameCanBeUsedAgainAtOnce) {
  verify({.before =
              R"(struct [[mb::db]] Item { [[mb::generated]] Id id; [[mb::index]] mb::OneOf<"a"> state; };)",
          .rows = "INSERT INTO item (state) VALUES ('a')",
          .after = R"(struct [[mb::db, mb::renamed_from("Item")]] Archive { [[mb::generated]] Id id;
                        [[mb::index, mb::renamed_from("state")]] mb::OneOf<"a"> was; std::optional<mb::OneOf<"b">> state; };
                      struct [[mb::db]] Item { [[mb::generated]] Id id; [[mb::index]] mb::OneOf<"c"> state; };)",
          .query = "SELECT was, state, (SELECT count(*) FROM item) FROM archive",
          .expect = "a|NULL|0",
          .undone_query = "SELECT * FROM item",
          .undone_expect = "1|a"});
}

TEST(Rename, AnEnumAndItsLabelsKeepTheirRowsAndDefaults) {
  verify(
      {.before =
           R"(enum class [[mb::name("mood")]] Mood { sad, ok }; struct [[mb::db]] Day { Id id; Mood mood = Mood::sad; };)",
       .rows = "INSERT INTO day VALUES (1, 'sad'), (2, 'ok')",
       .after =
           R"(enum class [[mb::name("feeling"), mb::schema("mind"), mb::renamed_from("public.mood")]] Feeling {
                        low [[mb::renamed_from("sad")]], sad, fine [[mb::renamed_from("ok")]], great };
                      struct [[mb::db]] Day { Id id; Feeling mood = Feeling::great; };)",
       .files = 2,
       .query = "INSERT INTO day VALUES (3); SELECT mood, enum_range(mood) FROM day ORDER BY id",
       .expect = "low|{low,sad,fine,great}; fine|{low,sad,fine,great}; great|{low,sad,fine,great}",
       .undone_query = "SELECT mood FROM day ORDER BY id",
       .undone_expect = "sad; ok",
       .sqlite = {.query = "INSERT INTO day (id) VALUES (3); SELECT mood FROM day ORDER BY id",
                  .expect = "low; fine; great"}});
}

TEST(Rename, ColumnsOfACompositeReferenceFollowTheKey) {
  const std::string child = " struct [[mb::db]] Seat { Id id; Room* room; };";
  verify(
      {.before = R"(struct [[mb::db, mb::primary_key("floor", "no")]] Room { int floor; int no; };)" + child,
       .rows = "INSERT INTO room VALUES (1, 2); INSERT INTO seat VALUES (7, 1, 2)",
       .after =
           R"(struct [[mb::db, mb::primary_key("level", "no")]] Room { [[mb::renamed_from("floor")]] int level; int no; };)" +
           child,
       .query = "SELECT room_level, room_no FROM seat",
       .expect = "1|2"});
}

TEST(Rename, ASwapIsRefusedWithTheTwoSteps) {
  verify_refused(
      "struct [[mb::db]] P { Id id; int a; int b; };",
      R"(struct [[mb::db]] P { Id id; [[mb::renamed_from("a")]] int b; [[mb::renamed_from("b")]] int a; };)",
      1, {"model.hpp:2:", "two migrations", "1. rename", "2. rename"});
}

TEST(Rename, OntoANameThatExistsIsRefused) {
  const std::string before = "struct [[mb::db]] P { Id id; int a; int b; };";
  verify_refused(before, R"(struct [[mb::db]] P { Id id; [[mb::renamed_from("a")]] int b; };)", 1,
                 {"has both", "remove it", "two migrations"});
  verify_refused(
      before,
      R"(struct [[mb::db]] P { Id id; int b; [[mb::renamed_from("a")]] int c; [[mb::renamed_from("a")]] int d; };)",
      1, {"renamed twice"});
  verify_refused(
      before,
      R"(struct [[mb::db]] P { Id id; int a; [[mb::renamed_from("a")]] int b; [[mb::renamed_from("b")]] int c; };)",
      1, {"has both", "two migrations"});
}

}  // namespace
}  // namespace mb::test
