#include "scan/compiled.hpp"

namespace mb::test {
namespace {

TEST(Records, ClassesAnywhere) {
  const Compiled compiled = compile(R"(
    namespace shop::billing { inline namespace v1 { struct Outer { class [[mb::db]] LineItem { int m_id; }; }; } }
    namespace { struct [[mb::db]] Hidden { int id; Hidden* next; }; }
    extern "C" { typedef struct [[mb::db]] { int id; } Plain; }
    #define RECORD(text) [[using mb: db, name(text)]]
    struct RECORD("ByMacro") A { int id; };
    struct [[mb::db]] Declared;
    struct [[mb
      ::db]] [[mb::schema("Other")]] Declared final { int id; };
    struct Unmarked { [[mb::unique]] int id; };
  )");
  EXPECT_THAT(compiled.tables(), ElementsAre("declared", "bymacro", "hidden", "line_item", "plain"));
  const Entry& item = compiled.table("line_item");
  EXPECT_EQ(item.module, "shop.billing");
  EXPECT_EQ(item.name, "LineItem");
  EXPECT_EQ(item.cpp_type, "shop::billing::Outer::LineItem");
  EXPECT_EQ(item.where, (Location{"unit.cpp", 2, 85}));
  EXPECT_THAT(item.primary_key.names, ElementsAre("m_id"));
  EXPECT_EQ(compiled.table("hidden").cpp_type, "(anonymous in unit.cpp)::Hidden");
  EXPECT_EQ(compiled.relationship("hidden", "next").cpp_target, compiled.table("hidden").cpp_type);
  EXPECT_EQ(compiled.table("declared").schema, "other");
}

TEST(Records, BasesComeFirstAndPassOnTheirAttributes) {
  const Compiled compiled = compile(R"(
    struct Root { int id; };
    struct [[mb::index("left"), mb::ignore("cache"), mb::audit, mb::name("no")]] Left : virtual Root { int left, cache; };
    struct [[mb::db, mb::schema("s"), mb::renamed_from("old")]] Right : virtual Root { int right; };
    class [[mb::db]] Both : Left, protected Right, public std::enable_shared_from_this<Both> {
      int own_; int : 3; struct { int flat; }; static int shared;
    };
  )");
  EXPECT_THAT(compiled.columns("both"),
              ElementsAre("id bigint", "left bigint", "right bigint", "own bigint", "flat bigint"));
  const Entry& both = compiled.table("both");
  EXPECT_THAT(both.indexes.at(0).names, ElementsAre("left"));
  EXPECT_TRUE(both.audit);
  EXPECT_FALSE(both.schema_written);
  EXPECT_THAT(both.renamed_from, IsEmpty());
}

TEST(Records, AnAliasPersistsAClassThatIsNotMarked) {
  const Compiled compiled = compile(R"(
    namespace vendor { struct Sample { int serial; void* handle; std::map<int, int> extraData; }; }
    namespace app {
    using Reading [[mb::db, mb::primary_key("serial"), mb::ignore("handle"), mb::embed("extra_data")]] = vendor::Sample;
    struct [[mb::db]] Log { int id; Reading* last; };
    }
  )");
  EXPECT_THAT(compiled.columns("reading"), ElementsAre("serial bigint", "extra_data jsonb"));
  const Entry& reading = compiled.table("reading");
  EXPECT_EQ(reading.kind, EntryKind::typeddict);
  EXPECT_EQ(reading.module, "app");
  EXPECT_EQ(compiled.relationship("log", "last").cpp_target, reading.cpp_type);
}

TEST(Records, TemplatesAreBoundByAliasesAndExplicitInstantiations) {
  const Compiled compiled = compile(R"(
    struct [[mb::db]] Click { int id; };
    enum class Kind { a, b };
    template <class T> struct [[mb::db, mb::index("payload")]] Event { int id; T payload; };
    using ClickEvent [[mb::db]] = Event<Click*>;
    Event<char> used_but_not_bound;
    Event<Click> used_first;
    extern template struct Event<Click>;
    template struct Event<Click>;
    template struct Event<Kind>;
    template struct Event<std::string>;
    template struct Event<mb::OneOf<"x", "y">>;
    template <> struct [[mb::db]] Event<bool> { int id; };
    template <int N, Kind K> struct [[mb::db]] Slot { int id; };
    template struct Slot<2 + 1, Kind::b>;
  )");
  EXPECT_THAT(compiled.tables(), ElementsAre("click", "click_event", "event_bool", "event_click",
                                             "event_kind", "event_one_of_x_y", "event_string", "slot_3_b"));
  EXPECT_THAT(compiled.columns("event_click"), ElementsAre("id bigint", "payload_id -> Click"));
  EXPECT_THAT(compiled.columns("event_one_of_x_y"), ElementsAre("id bigint", "payload enum(x,y)"));
  EXPECT_THAT(compiled.table("click_event").indexes.at(0).names, ElementsAre("payload"));
  EXPECT_EQ(compiled.table("event_kind").where, (Location{"unit.cpp", 10, 21}));
  EXPECT_TRUE(compiled.table("event").is_template);
  EXPECT_EQ(compiled.table("click_event").cpp_template, compiled.table("event").cpp_template);
}

TEST(Records, ArgumentsAreConstantExpressions) {
  const Compiled compiled = compile(R"(
    constexpr const char* kTable = "things"; constexpr std::string_view kFirst = "a, and more"; constexpr char kB[] = "b";
    struct [[mb::db, mb::name(kTable), mb::index(kFirst.substr(0, 1), kB)]] A {
      static constexpr auto kName = "renamed";
      int id, a, b;
      [[mb::name(kName)]] int c;
    };
    struct Metres { static constexpr const char* table = "lengths"; static constexpr const char* sql = "real"; };
    template <class U> struct [[mb::db, mb::name(U::table)]] Measure { int id; [[mb::type(U::sql)]] double value; };
    template struct Measure<Metres>;
  )");
  EXPECT_THAT(compiled.table("things").indexes.at(0).names, ElementsAre("a", "b"));
  EXPECT_EQ(compiled.column("things", "renamed").field, "c");
  EXPECT_THAT(compiled.columns("lengths"), ElementsAre("id bigint", "value real"));
}

TEST(Records, AConstexprFunctionReturnsEntries) {
  const Compiled compiled = compile(R"x(
    #define ENTRY(table) R"({"version":1,"kind":"function","module":"","name":"N","schema":"public","table":")" table \
      R"(","columns":[{"name":"id","domain":{"primitive":"uuid"},"nullable":false}],)" \
      R"("relationships":[],"options":{"pk":["id"]}})" "\n"
    [[mb::db]] constexpr const char* pointer() { return ENTRY("a") ENTRY("b"); }
    [[mb::db]] consteval std::string_view view() { return ENTRY("c"); }
    struct Maker {
      [[mb::db]] static constexpr auto buffer() {
        std::array<char, 400> text{};
        for (std::size_t at = 0; const char c : std::string_view(ENTRY("?"))) text[at++] = c == '?' ? 'd' : c;
        return text;
      }
    };
    [[mb::db]] constexpr std::vector<char> allocated() { std::string_view e = ENTRY("e"); return {e.begin(), e.end()}; }
    [[mb::db]] constexpr std::string built() { return ENTRY("f"); }
    [[mb::db]] constexpr const char* nothing() { return ""; }
  )x");
  ASSERT_THAT(compiled.process, Succeeds());
  EXPECT_THAT(compiled.tables(), ElementsAre("a", "b", "c", "d", "e", "f"));
  EXPECT_EQ(compiled.table("b").kind, EntryKind::function);
  EXPECT_EQ(compiled.table("b").where.line, 5);
}

TEST(Records, KeysAndReferenceColumns) {
  const Compiled compiled = compile(R"(
    struct [[mb::db]] Pair { [[mb::primary_key]] long long a; int id; [[mb::primary_key]] std::string b; };
    struct [[mb::db]] Renamed { [[mb::name("user_no"), mb::generated]] int id; };
    struct [[mb::db]] Keyless { int a; };
    struct [[mb::db]] Child {
      int id; mb::Ref<Pair, std::tuple<std::int64_t, std::string>> pair; Renamed* ownerId;
      [[mb::name("Boss"), mb::on_delete("set_null"), mb::inverse("staff"), mb::unique]] Renamed* chief;
      [[mb::junction("links"), mb::many_to_many, mb::renamed_from("old")]] std::vector<Pair*> all;
    };
  )");
  EXPECT_THAT(compiled.table("pair").primary_key.names, ElementsAre("a", "b"));
  EXPECT_EQ(compiled.table("pair").cpp_key,
            (std::map<std::string, std::string>{{"a", "std::int64_t"}, {"b", "std::string"}}));
  EXPECT_THAT(compiled.relationship("child", "pair").ref_key, ElementsAre("std::int64_t", "std::string"));
  EXPECT_EQ(compiled.column("renamed", "user_no").generation, Generation::identity);
  EXPECT_THAT(compiled.table("keyless").primary_key.names, IsEmpty());
  EXPECT_THAT(compiled.columns("child"), ElementsAre("id bigint", "pair_id -> Pair",
                                                     "owner_id -> Renamed NULL", "boss -> Renamed NULL"));
  const Relationship& chief = compiled.relationship("child", "chief");
  EXPECT_EQ(chief.on_delete, Action::set_null);
  EXPECT_TRUE(chief.on_delete_at);
  EXPECT_EQ(chief.inverse->text, "staff");
  const Relationship& all = compiled.relationship("child", "all");
  EXPECT_EQ(all.junction->text, "links");
  EXPECT_TRUE(all.many_to_many_at);
  EXPECT_FALSE(all.on_delete_at);
  EXPECT_EQ(all.renamed_from.at(0).text, "old");
}

TEST(Records, IntentChecksIndexesAndViewsAreRecorded) {
  const Compiled compiled = compile(R"x(
    struct [[mb::db, mb::check("a > 0"), mb::check("b > 0"), mb::unique("a", "b"), mb::unique("b"), mb::external,
             mb::index_sql("By_A", "(a) WHERE b > 0"), mb::unique_sql("u", "(abs(b))"), mb::renamed_from("s.Old")]] A {
      int id;
      [[mb::backfill("0"), mb::convert("a::int"), mb::check("a < 9"), mb::renamed_from("x"), mb::renamed_from("y")]] int a;
      [[mb::index]] int b;
      [[mb::query("a", "b")]] static void find();
      template <class T> [[mb::join("other", "c")]] void with(T) const {}
    };
    struct [[mb::view("A")]] Seen { int id; [[mb::from("owner.name")]] std::string owner; };
    struct [[mb::db, mb::view_sql("SELECT 1 AS one")]] Raw { int one; };
  )x");
  const Entry& a = compiled.table("a");
  EXPECT_EQ(a.checks.size(), 2U);
  EXPECT_EQ(a.uniques.size(), 2U);
  EXPECT_TRUE(a.external);
  EXPECT_EQ(a.renamed_from.at(0).text, "s.Old");
  EXPECT_EQ(a.sql_indexes.at(0).index, (SqlIndex{"by_a", false, "(a) WHERE b > 0"}));
  EXPECT_TRUE(a.sql_indexes.at(1).index.unique);
  EXPECT_THAT(a.needs.at(0).columns.names, ElementsAre("a", "b"));
  EXPECT_EQ(a.needs.at(1).function, "with");
  EXPECT_EQ(a.needs.at(1).table, "other");
  const EntryColumn& column = compiled.column("a", "a");
  EXPECT_EQ(column.backfill, (LocatedString{"0", {"unit.cpp", 5, 13}}));
  EXPECT_EQ(column.convert->text, "a::int");
  EXPECT_EQ(column.checks.at(0).text, "a < 9");
  EXPECT_EQ(column.renamed_from.size(), 2U);
  EXPECT_TRUE(compiled.column("a", "b").index);
  EXPECT_EQ(compiled.table("seen").view->text, "A");
  EXPECT_EQ(compiled.column("seen", "owner").from->text, "owner.name");
  EXPECT_EQ(compiled.table("raw").view_sql->text, "SELECT 1 AS one");
}

TEST(Records, HaveAVariantForEachEngineThatTheyName) {
  const Compiled compiled = compile(R"(
    struct Sqlite { static constexpr const char* name = "sqlite"; };
    template <class E> struct [[mb::db, mb::on_engine(E::name), mb::audit]] Log { long id; };
    template struct Log<Sqlite>;
    struct [[mb::on_engine("sqlite"), mb::audit]] Twice;
    struct [[mb::db, mb::name("again")]] Twice { long id; };
    struct [[mb::db]] Plain { long id; Twice* twice; };)");
  for (const char* table : {"log_sqlite", "again"}) {
    const Entry& entry = compiled.table(table);
    EXPECT_FALSE(entry.audit);
    ASSERT_EQ(entry.variants.size(), 1U) << table;
    EXPECT_EQ(entry.variants[0].engine.text, "sqlite");
    EXPECT_TRUE(entry.variants[0].entry && entry.variants[0].entry->audit) << table;
  }
  EXPECT_THAT(compiled.table("plain").variants, IsEmpty());
}

TEST(Records, DocComments) {
  const Compiled compiled = compile(
      "/// First line.\r\n/// Caf\xE9.\r\nstruct [[mb::db, mb::check(\"a @> '{}'\")]] A {\r\n"
      "  int id;  ///< The key.\r\n"
      "  /** Starred. */ [[mb::check(\"a LIKE '%@%;'\")]] int a;\r\n"
      "  [[mb::index]] int b;\r\n"
      "  // Not documentation.\r\n  int c;\r\n};\r\n"
      "/// Generic.\r\ntemplate <class T> struct [[mb::db]] B {\r\n/// Member.\r\nT id; };\r\ntemplate "
      "struct B<int>;",
      {"-fparse-all-comments"});
  EXPECT_EQ(compiled.table("a").comment, "First line.\nCafé.");
  EXPECT_EQ(compiled.column("a", "id").comment, "The key.");
  EXPECT_EQ(compiled.column("a", "a").comment, "Starred.");
  EXPECT_EQ(compiled.column("a", "b").comment, "");
  EXPECT_EQ(compiled.column("a", "c").comment, "");
  EXPECT_EQ(compiled.table("b_int").comment, "Generic.");
  EXPECT_EQ(compiled.column("b_int", "id").comment, "Member.");
}

}  // namespace
}  // namespace mb::test
