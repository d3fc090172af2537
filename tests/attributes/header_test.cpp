#include <mb/mb.hpp>
#include <set>
#include <unordered_set>

#include "harness/workspace.hpp"

namespace mb::test {
namespace {

struct Incomplete;

TEST(Uuid, GoesToAndFromText) {
  constexpr Uuid uuid = *Uuid::parse("00112233-4455-6677-8899-AABBccddeeff");
  static_assert(uuid.bytes[1] == 0x11 && uuid.bytes[15] == 0xFF && !uuid.is_nil() && Uuid().is_nil());
  EXPECT_EQ(uuid.to_string(), "00112233-4455-6677-8899-aabbccddeeff");
  for (const char* bad : {"", "00112233445566778899aabbccddeeff", "00112233-4455-6677-8899-aabbccddeefg",
                          "0011223-34455-6677-8899-aabbccddeeff", "00112233-4455-6677-8899-aabbccddeeff0"}) {
    EXPECT_FALSE(Uuid::parse(bad)) << bad;
  }
}

TEST(Uuid, SortsByUnsignedBytesAndHashes) {
  const Uuid low = *Uuid::parse("7fffffff-0000-0000-0000-0000000000ff");
  const Uuid high = *Uuid::parse("80000000-0000-0000-0000-000000000000");
  EXPECT_TRUE(low < high && high >= low && low != high && (low <=> high) < 0);
  EXPECT_EQ((std::unordered_set{low, high, low}).size(), 2U);
  EXPECT_NE(std::hash<Uuid>()(low), std::hash<Uuid>()(high));
}

TEST(Ref, HoldsAKeyOfAnIncompleteRecord) {
  const Ref<Incomplete, int> seven = 7;
  EXPECT_TRUE(seven.key == 7 && seven == 7 && seven < 8 && (Ref<Incomplete>().key.is_nil()));
  using Pair = Ref<Incomplete, std::tuple<int, std::string>>;
  const Pair a({1, "a"});
  const Pair b({1, "b"});
  EXPECT_EQ((std::unordered_set{a, b, a}).size(), 2U);
  EXPECT_EQ(*(std::set{b, a}).begin(), a);
}

TEST(OneOf, HoldsOneOfItsLabels) {
  using Size = OneOf<"small", "x large">;
  const Size large = "x large";
  EXPECT_EQ(Size().label(), "small");
  EXPECT_EQ(large.index(), 1U);
  EXPECT_TRUE(large == "x large" && Size() < large && Size::parse("x large") == large);
  EXPECT_FALSE(Size::parse("x"));
  EXPECT_EQ((std::unordered_set{large, Size(), large}).size(), 2U);
}

TEST(Vector, IsAnArrayOfFloats) {
  Vector<3> vector{{1, 2, 3}};
  vector[2] = 4;
  EXPECT_THAT(std::vector(vector.begin(), vector.end()), testing::ElementsAre(1, 2, 4));
  EXPECT_EQ((std::unordered_set{vector, Vector<3>(), vector}).size(), 2U);
}

ProcessResult compile(const std::string& compiler, const std::string& code, const Words& flags) {
  const Workspace workspace;
  workspace.write("a.cpp", "#include <mb/mb.hpp>\n" + code);
  Words command = {compiler, "-fsyntax-only", "-I" + (source_folder() / "attributes").string(), "a.cpp"};
  command.insert(command.end(), flags.begin(), flags.end());
  return workspace.run(command);
}

const std::string marked_code = R"x(
  enum class [[mb::name("stage"), mb::lookup]] Stage { draft [[mb::title("Draft")]], live };
  struct Tag;
  using Money [[mb::type("numeric(12,2)")]] = std::int64_t;
  template <class T> struct [[mb::db, mb::index("a", "b")]] Row {
    [[mb::generated]] mb::Uuid id;
    [[using mb: unique, on_delete("cascade")]] mb::Ref<Tag> tag;
    [[mb::embed]] std::map<std::string, std::optional<T>> votes;
    std::vector<mb::Ref<Tag, std::tuple<int, Money>>> tags;
    mb::Vector<2> place;
    [[mb::query("tag")]] bool same(const Row& other) const { return id < other.id && tags == other.tags; }
  };
  using Bound [[mb::db]] = Row<Stage>;
  template struct Row<int>;
  [[mb::db]] constexpr const char* entries() { return ""; }
  static_assert(mb::Uuid::parse("00000000-0000-0000-0000-000000000001") > mb::Uuid());
  std::size_t hash(const Bound& row) { return std::hash<mb::Ref<Tag>>()(row.tag) + row.id.to_string().size(); }
  #if __cplusplus >= 202002L
  struct Sized { mb::OneOf<"s", "m"> size = "m"; mb::Ref<Tag> tag; auto operator<=>(const Sized&) const = default; };
  bool is_less(const Sized& a, const Sized& b) { return a < b; }
  #endif
)x";

TEST(Header, MarkedCodeCompilesWithNoWarning) {
  for (const char* compiler : {"g++", MB_CLANG}) {
    for (const char* standard : {"-std=c++17", "-std=c++20"}) {
      EXPECT_THAT(
          compile(compiler, marked_code,
                  {standard, "-Wall", "-Wextra", "-Wpedantic", "-Wconversion", "-Wshadow", "-Werror"}),
          Succeeds())
          << compiler << ' ' << standard;
    }
  }
}

TEST(Header, QuietsGccAfterAPrecompiledHeaderToo) {
  const Workspace workspace;
  const std::string include = "-I" + (source_folder() / "attributes").string();
  workspace.write("all.hpp", "#include <mb/mb.hpp>\n");
  workspace.write("a.cpp", "#include <mb/mb.hpp>\nstruct [[mb::db]] A { mb::Uuid id; };");
  ASSERT_THAT(workspace.run({"g++", include, "all.hpp"}), Succeeds());
  EXPECT_THAT(
      workspace.run({"g++", include, "-Winvalid-pch", "-Werror", "-include", "all.hpp", "-c", "a.cpp"}),
      Succeeds());
}

TEST(Header, OtherUnknownAttributesCanStillWarn) {
  const std::string code = "[[other::thing]] int a;";
  EXPECT_THAT(compile("g++", code, {"-std=c++17", "-Werror"}), Exits(1, {"other::thing"}));
  EXPECT_THAT(compile(MB_CLANG, code, {"-std=c++17", "-Werror", "-DMB_KEEP_ATTRIBUTE_WARNINGS"}),
              Exits(1, {"unknown attribute"}));
}

TEST(Header, TextThatIsNoLabelDoesNotCompile) {
  EXPECT_THAT(compile("g++", R"(mb::OneOf<"a"> one = "b";)", {"-std=c++20"}), Exits(1, {"is_not_a_label"}));
}

}  // namespace
}  // namespace mb::test
