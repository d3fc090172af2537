#include "scan/compiled.hpp"

namespace mb::test {
namespace {

const std::vector<Words> languages = {{"-std=c++17"}, {"-std=c++20"}, {"-std=c++23", "-stdlib=libc++"}};

TEST(Defaults, Numbers) {
  const char* preamble = R"(
    constexpr int kLimit = 8; const int kOld = 2; extern const int kElsewhere; int counter();
    constexpr int twice(int n) { return 2 * n; }
    constexpr std::optional<int> kSome = 4, kNone;
    using Limits = std::numeric_limits<double>;
  )";
  expect_columns(preamble, {
                               {"int @{}", "bigint NULL DEFAULT 0"},
                               {"int @ = {7}", "bigint NULL DEFAULT 7"},
                               {"int @ = kLimit * kOld", "bigint NULL DEFAULT 16"},
                               {"int @ = twice(-1'000)", "bigint NULL DEFAULT -2000"},
                               {"unsigned @ = -1", "bigint NULL DEFAULT 4294967295"},
                               {"long @ = INT64_MIN", "bigint NULL DEFAULT -9223372036854775808"},
                               {"[[mb::not_null]] int @ = 1", "bigint DEFAULT 1"},
                               {"int @ = kElsewhere", "bigint NULL"},
                               {"int @ = (counter(), 1)", "bigint NULL"},
                               {"int @ = id + 1", "bigint NULL"},
                               {"bool @{}", "boolean NULL DEFAULT false"},
                               {"bool @ = 2", "boolean NULL DEFAULT true"},
                               {"double @{}", "double NULL DEFAULT 0"},
                               {"double @ = 100000", "double NULL DEFAULT 100000"},
                               {"double @ = 0.1f", "double NULL DEFAULT 0.10000000149011612"},
                               {"float @ = 0.1", "double NULL DEFAULT 0.1"},
                               {"double @ = 1e300", "double NULL DEFAULT 1e+300"},
                               {"double @ = -0.0", "double NULL DEFAULT '-0'"},
                               {"double @ = Limits::infinity()", "double NULL DEFAULT 'Infinity'"},
                               {"float @ = -Limits::infinity()", "double NULL DEFAULT '-Infinity'"},
                               {"double @ = Limits::quiet_NaN()", "double NULL DEFAULT 'NaN'"},
                               {"std::optional<float> @ = 0.1", "double NULL DEFAULT 0.1"},
                               {"std::optional<bool> @ = 1", "boolean NULL DEFAULT true"},
                               {"std::optional<int> @{}", "bigint NULL"},
                               {"std::optional<int> @ = std::nullopt", "bigint NULL"},
                               {"std::optional<int> @{0}", "bigint NULL DEFAULT 0"},
                               {"std::optional<int> @{std::in_place, 2}", "bigint NULL DEFAULT 2"},
                               {"std::optional<int> @{std::in_place}", "bigint NULL DEFAULT 0"},
                               {"std::optional<int> @ = std::make_optional(3)", "bigint NULL DEFAULT 3"},
                               {"std::optional<long> @ = kSome", "bigint NULL DEFAULT 4"},
                               {"std::optional<int> @ = kNone", "bigint NULL"},
                               {R"([[mb::default_sql("1 + 1")]] int @ = 3)", "bigint NULL DEFAULT 1 + 1"},
                               {R"([[mb::default_sql("1 + 1")]] int @)", "bigint DEFAULT 1 + 1"},
                           });
}

TEST(Defaults, TextIsTheSameInEveryStandard) {
  const char* preamble = R"(
    using namespace std::literals;
    constexpr const char* kPointer = "pointer"; constexpr char kArray[] = "array"; const char kOld[] = "old";
    constexpr std::string_view kView = "a view"; extern const std::string kBuilt; const char* changing = "x";
    constexpr const char* pick(bool first) { return first ? "first" : "second"; }
  )";
  const FieldCases cases = {
      {R"(std::string @ = "it's")", "text NULL DEFAULT 'it''s'"},
      {R"(std::string @ = "a\\b")", R"(text NULL DEFAULT 'a\b')"},
      {R"(std::string @ = "")", "text NULL DEFAULT ''"},
      {"std::string @{}", "text NULL DEFAULT ''"},
      {"std::string @ = {}", "text NULL DEFAULT ''"},
      {"std::string_view @{}", "text NULL DEFAULT ''"},
      {R"(std::string @{"a text that is too long for the small buffer"})",
       "text NULL DEFAULT 'a text that is too long for the small buffer'"},
      {R"(std::string @ = std::string("a" "é"))", "text NULL DEFAULT 'aé'"},
      {R"(std::string @ = "a"s + "b" + 'c')", "text NULL DEFAULT 'abc'"},
      {R"(std::string @{"view"sv})", "text NULL DEFAULT 'view'"},
      {R"(std::string @{"abc", 2})", "text NULL DEFAULT 'ab'"},
      {"std::string @ = std::string(3, 'x')", "text NULL DEFAULT 'xxx'"},
      {"std::string @{'a', 'b'}", "text NULL DEFAULT 'ab'"},
      {R"(std::string @ = sizeof(int) > 1 ? "a"s : "b"s)", "text NULL DEFAULT 'a'"},
      {"std::string @ = kPointer", "text NULL DEFAULT 'pointer'"},
      {"std::string @ = kArray + 1", "text NULL DEFAULT 'rray'"},
      {"std::string @ = kOld", "text NULL DEFAULT 'old'"},
      {"std::string @{kView}", "text NULL DEFAULT 'a view'"},
      {"std::string_view @ = kView.substr(2)", "text NULL DEFAULT 'view'"},
      {"std::string @ = pick(false)", "text NULL DEFAULT 'second'"},
      {R"(std::optional<std::string> @{"a"})", "text NULL DEFAULT 'a'"},
      {"std::optional<std::string> @ = kPointer", "text NULL DEFAULT 'pointer'"},
      {R"(const char* @ = "a")", "text NULL DEFAULT 'a'"},
      {R"(char @[8] = "a")", "text NULL DEFAULT 'a'"},
      {R"(char @[8]{"a"})", "text NULL DEFAULT 'a'"},
      {"char @[8] = {}", "text NULL DEFAULT ''"},
      {"char @[8] = {'a', 0}", "text NULL DEFAULT 'a'"},
      {"char @ = 65", "text NULL DEFAULT 'A'"},
      {"char @{}", "text NULL"},
      {"const char* @ = nullptr", "text NULL"},
      {"const char* @{}", "text NULL"},
      {R"(std::string @ = "a\0b"s)", "text NULL"},
      {R"(std::string @{"a\0b", 3})", "text NULL"},
      {R"(std::string @{'a', '\0'})", "text NULL"},
      {"std::string @ = kBuilt", "text NULL"},
      {"std::string @ = changing", "text NULL"},
      {"std::string @ = std::to_string(1)", "text NULL"},
      {R"(std::string @ = "abc"s.substr(1))", "text NULL"},
      {R"(std::string @ = "abc"s.append("d"))", "text NULL"},
  };
  for (const Words& language : languages) expect_columns(preamble, cases, {}, language);
}

TEST(Defaults, Enums) {
  expect_columns(
      R"(enum class Level { low = 1, lowest = low, high [[mb::name("High")]], gone [[mb::ignore]] };
                    enum Zero { none }; using AB = mb::OneOf<"a", "b">;)",
      {
          {"Level @ = Level::lowest", "enum(low,High) NULL DEFAULT 'low'"},
          {"Level @ = Level(2)", "enum(low,High) NULL DEFAULT 'High'"},
          {"Level @{}", "enum(low,High) NULL"},
          {"Level @ = Level::gone", "enum(low,High) NULL"},
          {"Zero @{}", "enum(none) NULL DEFAULT 'none'"},
          {R"([[mb::type("smallint")]] Level @ = Level::high)", "smallint NULL DEFAULT 2"},
          {"AB @{}", "enum(a,b) NULL DEFAULT 'a'"},
          {R"(AB @ = "b")", "enum(a,b) NULL DEFAULT 'b'"},
          {R"(std::optional<AB> @ = AB::parse("b"))", "enum(a,b) NULL DEFAULT 'b'"},
      });
}

TEST(Defaults, AKeyIsRequiredAndHasNone) {
  const Compiled compiled = compile(R"(
    struct [[mb::db]] A { std::int64_t id = 0; };
    struct [[mb::db, mb::primary_key("Code", "a_id")]] B { std::optional<std::string> Code = "x"; A* a; int id = 1; };
  )");
  EXPECT_THAT(compiled.columns("a"), ElementsAre("id bigint"));
  EXPECT_THAT(compiled.columns("b"), ElementsAre("code text", "a_id -> A", "id bigint NULL DEFAULT 1"));
}

TEST(Defaults, OfATemplate) {
  const Compiled compiled = compile(R"(
    template <class T, int N> struct Row { int id; T value = N * 2; std::string name = "n"; mb::OneOf<"a", "b"> o = "b"; };
    using A [[mb::db]] = Row<double, 4>;
  )");
  EXPECT_THAT(compiled.columns("a"),
              ElementsAre("id bigint", "value double NULL DEFAULT 8", "name text NULL DEFAULT 'n'",
                          "o enum(a,b) NULL DEFAULT 'b'"));
}

TEST(Entries, HaveTheSameBytesWithEveryStandardLibraryAndBuildType) {
  const char* code = R"(
    struct Other;
    struct Inner { std::size_t n; std::chrono::seconds s; std::unordered_map<std::string, std::string_view> m; };
    struct [[mb::db]] A {
      std::int64_t id; std::size_t size; size_t bare; uint8_t tiny; std::string s = "x"; std::string_view v;
      std::chrono::system_clock::time_point at; std::chrono::hours span; std::filesystem::path path;
      std::vector<std::uint8_t> bytes; std::map<std::string, std::vector<int>> map; std::string::size_type length;
      std::shared_ptr<Other> other; std::unique_ptr<A> next; std::set<Other*> others; [[mb::embed]] Inner inner;
      std::conditional_t<true, int, long> chosen; mb::Ref<Other, std::tuple<long long, std::string>> pair;
    };
  )";
  const Compiled first = compile(code, {"-DNDEBUG"});
  ASSERT_THAT(first.tables(), ElementsAre("a"));
  for (const Words& language : languages) EXPECT_EQ(compile(code, {}, language).text, first.text);
}

}  // namespace
}  // namespace mb::test
