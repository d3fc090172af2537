#include <fmt/format.h>

#include "scan/compiled.hpp"

namespace mb::test {
namespace {

struct TypeRow {
  std::string cpp;
  std::string column;
  std::string constant;
  /// Empty for a type that gets no default.
  std::string default_sql;
};

/// Each type as required, optional, with a constant, optional with a constant, and with a computed value.
FieldCases in_every_form(const std::vector<TypeRow>& rows) {
  FieldCases cases;
  for (const auto& [cpp, column, constant, default_sql] : rows) {
    const std::string initialised = column + " NULL" + (default_sql.empty() ? "" : " DEFAULT " + default_sql);
    cases.emplace_back(fmt::format("{} @", cpp), column);
    cases.emplace_back(fmt::format("std::optional<{}> @", cpp), column + " NULL");
    cases.emplace_back(fmt::format("{} @ = {}", cpp, constant), initialised);
    cases.emplace_back(fmt::format("std::optional<{}> @ = {}", cpp, constant), initialised);
    cases.emplace_back(fmt::format("{0} @ = compute<{0}>()", cpp), column + " NULL");
    cases.emplace_back(fmt::format("std::optional<{0}> @ = compute<{0}>()", cpp), column + " NULL");
    cases.emplace_back(fmt::format("[[mb::not_null]] {0} @ = compute<{0}>()", cpp), column);
  }
  return cases;
}

const std::string preamble = R"(
  template <class T> T compute();
  enum class Stage { draft, live };
  enum Plain { low = 5, high = -1 };
  using namespace std::chrono;
)";

TEST(Types, EveryStandardTypeInEveryForm) {
  std::vector<TypeRow> rows = {
      {"std::string", "text", R"("a")", "'a'"},
      {"std::string_view", "text", R"("a")", "'a'"},
      {"char", "text", "'a'", "'a'"},
      {"std::filesystem::path", "text", R"("a/b")", "'a/b'"},
      {"float", "double", "0.1f", "0.1"},
      {"double", "double", "-0.5", "-0.5"},
      {"bool", "boolean", "false", "false"},
      {"std::vector<std::byte>", "bytea", "std::vector<std::byte>()"},
      {"std::vector<std::uint8_t>", "bytea", "std::vector<std::uint8_t>{1}"},
      {"std::array<std::byte, 4>", "bytea", "std::array<std::byte, 4>()"},
      {"std::array<unsigned char, 4>", "bytea", "std::array<unsigned char, 4>()"},
      {"system_clock::time_point", "timestamptz", "system_clock::time_point()"},
      {"sys_seconds", "timestamptz", "sys_seconds()"},
      {"sys_days", "date", "sys_days()"},
      {"year_month_day", "date", "year(2020) / 1 / 1"},
      {"milliseconds", "interval", "5ms"},
      {"duration<double>", "interval", "5ms"},
      {"mb::Uuid", "uuid", "mb::Uuid()"},
      {"Stage", "enum(draft,live)", "Stage::live", "'live'"},
      {"Plain", "enum(low,high)", "high", "'high'"},
      {R"(mb::OneOf<"a b", "it's">)", "enum(a b,it's)", R"(mb::OneOf<"a b", "it's">("it's"))", "'it''s'"},
      {"mb::Vector<3>", "vector(3)", "mb::Vector<3>()"},
  };
  for (const char* integer : {"signed char", "unsigned char", "short", "int", "unsigned", "long", "long long",
                              "std::int8_t", "std::int64_t", "std::size_t", "wchar_t", "char32_t"}) {
    rows.push_back({integer, "bigint", "0x10", "16"});
  }
  expect_columns(preamble, in_every_form(rows));
}

TEST(Types, BoostQtAndJsonWithTheirRealHeaders) {
  FieldCases cases = in_every_form({
      {"boost::uuids::uuid", "uuid", "boost::uuids::uuid()"},
      {"QUuid", "uuid", "QUuid()"},
      {"QString", "text", R"("é")", "'é'"},
      {"QString", "text", R"(QStringLiteral("é😀"))", "'é😀'"},
      {"QByteArray", "bytea", "QByteArray()"},
      {"QDateTime", "timestamptz", "QDateTime()"},
      {"QDate", "date", "QDate(2020, 1, 1)"},
      {"qint64", "bigint", "7", "7"},
  });
  cases.insert(cases.end(), {{"boost::optional<int> @", "bigint NULL"},
                             {"boost::optional<int> @ = 3", "bigint NULL DEFAULT 3"},
                             {"boost::optional<QString> @ = boost::none", "text NULL"},
                             {R"(QString @ = QLatin1String("a"))", "text NULL DEFAULT 'a'"},
                             {"QString @ = QString::number(1)", "text NULL"},
                             {"nlohmann::json @ = 1", "jsonb NULL"},
                             {"nlohmann::ordered_json @", "jsonb"}});
  const std::string includes = R"(
    #include <QtCore/QDateTime>
    #include <QtCore/QUuid>
    #include <boost/optional.hpp>
    #include <boost/uuid/uuid.hpp>
    #include <nlohmann/json.hpp>
  )";
  const std::string qt(trim(run_process({.arguments = {"qmake6", "-query", "QT_INSTALL_HEADERS"}}).out));
  expect_columns(includes + preamble, cases, {"-isystem", qt});
}

TEST(Types, PointersArraysAndWhatHasNoColumn) {
  expect_columns("enum class Bare : int {}; struct [[mb::type(\"point\")]] Point { int x; };",
                 {
                     {"const char* @", "text NULL"},
                     {"[[mb::not_null]] const char* @", "text"},
                     {"char @[8]", "text"},
                     {"std::uint8_t @[8]", "bytea"},
                     {"const volatile int @", "bigint"},
                     {"mutable unsigned @ : 3", "bigint"},
                     {"enum { on, off } @", "enum(on,off)"},
                     {"std::pmr::string @", "text"},
                     {"static int @", "absent"},
                     {"[[mb::ignore]] void* @", "absent"},
                     {"std::map<int, int> @", "unmapped"},
                     {"std::vector<int> @", "unmapped"},
                     {"std::vector<char> @", "unmapped"},
                     {"std::vector<std::string> @", "unmapped"},
                     {"std::vector<mb::Uuid> @", "unmapped"},
                     {"std::variant<int, bool> @", "unmapped"},
                     {"std::wstring @", "unmapped"},
                     {"std::chrono::steady_clock::time_point @", "unmapped"},
                     {"long double @", "unmapped"},
                     {"__int128 @", "unmapped"},
                     {"std::byte @", "bigint"},
                     {"Bare @", "bigint"},
                     {"struct { int x; } @", "unmapped"},
                     {"int @[2]", "unmapped"},
                     {"int* @", "unmapped NULL"},
                     {"void (*@)()", "unmapped NULL"},
                     {"std::unique_ptr<std::string> @", "unmapped NULL"},
                     {"[[mb::embed]] std::vector<int> @ = {1}", "jsonb NULL"},
                     {"[[mb::embed]] int @ = 1", "jsonb NULL"},
                     {"[[mb::embed]] std::shared_ptr<Point> @", "jsonb NULL"},
                     {"[[mb::embed]] std::vector<Sample> @", "jsonb"},
                     {R"([[mb::type("int[]")]] std::vector<int> @)", "int[]"},
                 });
}

TEST(Types, References) {
  expect_columns("struct Later; namespace shop { struct Known { int id; }; } using Alias = shop::Known;",
                 {
                     {"shop::Known @", "-> shop::Known"},
                     {"Alias @{}", "-> shop::Known NULL"},
                     {"mb::Ref<Later> @", "-> Later"},
                     {"mb::Ref<const Later, int> @ = 3", "-> Later NULL"},
                     {"std::reference_wrapper<const Alias> @", "-> shop::Known"},
                     {"const Later& @", "-> Later"},
                     {"Later* @", "-> Later NULL"},
                     {"[[mb::not_null]] const Later* @ = nullptr", "-> Later"},
                     {"std::unique_ptr<Alias> @", "-> shop::Known NULL"},
                     {"std::shared_ptr<Later> @", "-> Later NULL"},
                     {"std::weak_ptr<Sample> @", "-> Sample NULL"},
                     {"std::optional<Alias> @", "-> shop::Known NULL"},
                     {"std::optional<mb::Ref<Later>> @", "-> Later NULL"},
                     {"std::optional<Later*> @", "-> Later NULL"},
                     {"std::vector<Alias> @", "list of shop::Known"},
                     {"std::vector<mb::Ref<Later>> @ = {}", "list of Later"},
                     {"std::list<Later*> @", "list of Later"},
                     {"std::deque<std::shared_ptr<Later>> @", "list of Later"},
                     {"std::set<mb::Ref<Later>> @", "list of Later"},
                     {"std::unordered_set<mb::Ref<Later>> @", "list of Later"},
                     {"std::array<Later*, 2> @", "list of Later"},
                     {"std::vector<std::vector<Later*>> @", "unmapped"},
                     {"Later** @", "unmapped NULL"},
                 });
}

TEST(Types, TheFirstTypeAttributeAsWrittenWins) {
  const char* types = R"x(
    using Money [[mb::type("numeric(12,2)")]] = std::int64_t;
    using Price = Money;
    using Fee [[mb::type("numeric(4,2)")]] = Money;
    typedef int Small [[mb::type("smallint")]];
    struct [[mb::type("point")]] Point { int x; };
    template <class T> struct [[mb::type("box")]] Box { T value; };
    enum class [[mb::type("text")]] Kind { one };
    template <class T> using Maybe = std::optional<T>;
    template <class T> using Same = T;
    template <class T> using Ranged [[mb::type("int8range")]] = std::pair<T, T>;
    template <class T> struct Traits { using type = T; using maybe = std::optional<T>; };
    template <class T> struct Child : Traits<T> {};
    namespace other { using ::Money; }
    Money income();
  )x";
  expect_columns(types, {
                            {"Money @", "numeric(12,2)"},
                            {"const Price @ = 5", "numeric(12,2) NULL DEFAULT 5"},
                            {"Fee @", "numeric(4,2)"},
                            {"Small @", "smallint"},
                            {R"([[mb::type("integer")]] Money @)", "integer"},
                            {"std::optional<Price> @", "numeric(12,2) NULL"},
                            {"Maybe<Money> @", "numeric(12,2) NULL"},
                            {"Maybe<std::int64_t> @", "bigint NULL"},
                            {"Same<Same<Maybe<Fee>>> @", "numeric(4,2) NULL"},
                            {"Traits<Money>::type @", "numeric(12,2)"},
                            {"Traits<std::int64_t>::type @", "bigint"},
                            {"Traits<Traits<Money>::type>::maybe @", "numeric(12,2) NULL"},
                            {"std::conditional_t<false, int, Money> @", "numeric(12,2)"},
                            {"std::remove_const_t<const Money> @", "numeric(12,2)"},
                            {"std::conditional_t<false, Money, std::int64_t> @", "bigint"},
                            {"Child<Money>::type @", "numeric(12,2)"},
                            {"other::Money @", "numeric(12,2)"},
                            {"decltype(income()) @", "numeric(12,2)"},
                            {"Ranged<int> @", "int8range"},
                            {"std::optional<Point> @", "point NULL"},
                            {"Box<int> @", "box"},
                            {"Kind @ = Kind::one", "text NULL DEFAULT 'one'"},
                            {"[[mb::embed]] Money @", "jsonb"},
                        });
}

TEST(Types, AnAliasSurvivesBeingATemplateArgument) {
  const Compiled compiled = compile(R"x(
    using Money [[mb::type("numeric(12,2)")]] = std::int64_t;
    template <class T> struct Base { T inherited; };
    template <class A, class B = Money> struct [[mb::db]] Pair : Base<A> {
      using Own = std::optional<A>;
      int id; A a; B b; Own own; std::int64_t plain;
    };
    using First [[mb::db]] = Pair<Money, std::int64_t>;
    using Second [[mb::db]] = Pair<std::int64_t>;
    template struct Pair<Money, bool>;
    struct [[mb::db]] Derived : Base<Money> { int id; };
    template <class T> struct Part;
    template <class T> struct Part<T*> { int id; T value; };
    using Partial [[mb::db]] = Part<Money*>;
  )x");
  EXPECT_THAT(compiled.columns("first"),
              ElementsAre("inherited numeric(12,2)", "id bigint", "a numeric(12,2)", "b bigint",
                          "own numeric(12,2) NULL", "plain bigint"));
  EXPECT_THAT(compiled.columns("second"), ElementsAre("inherited bigint", "id bigint", "a bigint",
                                                      "b numeric(12,2)", "own bigint NULL", "plain bigint"));
  EXPECT_EQ(compiled.column("pair_money_bool", "a").domain.name, "numeric(12,2)");
  EXPECT_THAT(compiled.columns("derived"), ElementsAre("inherited numeric(12,2)", "id bigint"));
  EXPECT_THAT(compiled.columns("partial"), ElementsAre("id bigint", "value numeric(12,2)"));
}

TEST(Types, AnAliasThatCannotBeRecoveredIsReported) {
  const std::string money = R"(using Money [[mb::type("numeric")]] = long; )";
  expect_errors({
      {money + "template <class... T> struct Row; template <class A, class B> struct Row<A*, B*> { int id; A "
               "^a; }; "
               "using R [[mb::db]] = Row<Money*, long*>;",
       {"cannot tell whether 'a' has the type", "mb::type(\"numeric\")"}},
      {money + "template <class T> struct Row { int id; typename std::tuple_element<0, T>::type ^a; }; "
               "using R [[mb::db]] = Row<std::tuple<Money, long>>;",
       {"cannot tell whether 'a' has the type"}},
  });
}

TEST(Types, NamesForTheConfigToMatch) {
  const Compiled compiled = compile(R"(
    namespace geo { inline namespace v2 { template <class T> struct Point { T x; }; } using Spot = Point<double>; }
    using Stop [[mb::type("point")]] = geo::Spot;
    using Outer = Stop;
    struct [[mb::db]] A {
      int id; std::optional<geo::Spot> spot; Outer outer; std::uint64_t big; std::vector<std::string> tags;
      [[mb::type("text")]] geo::Spot own; std::uint32_t small;
    };
  )");
  EXPECT_THAT(compiled.column("a", "spot_id").type_names,
              ElementsAre("geo::Spot", "geo::Point<double>", "geo::Point"));
  EXPECT_THAT(compiled.column("a", "outer").type_names, ElementsAre("Outer"));
  EXPECT_THAT(compiled.column("a", "big").type_names,
              ElementsAre("std::uint64_t", "uint64_t", "unsigned long"));
  EXPECT_THAT(compiled.column("a", "tags").type_names,
              ElementsAre("std::vector<std::string>", "std::vector"));
  EXPECT_THAT(compiled.column("a", "own").type_names, IsEmpty());
  EXPECT_TRUE(compiled.column("a", "big").unsigned_64);
  EXPECT_FALSE(compiled.column("a", "small").unsigned_64);
}

TEST(Types, EnumLabels) {
  const Compiled compiled = compile(R"(
    /// How far along.
    enum class [[mb::name("Stage"), mb::schema("Core"), mb::renamed_from("phase")]] Stage {
      Draft, first = Draft, hidden [[mb::ignore]], shown = hidden, live [[mb::name("Is Live"), mb::replaces("a", "b")]],
    };
    enum class [[mb::lookup]] Land { fr [[mb::title("France"), mb::renamed_from("gaul")]] };
    template <class T> struct Holder { enum class Own { x, y }; int id; Own own; };
    using Held [[mb::db]] = Holder<int>;
    struct [[mb::db]] A { int id; Stage stage = Stage::first; Land homeLand; };
  )");
  EXPECT_THAT(
      compiled.columns("a"),
      ElementsAre("id bigint", "stage enum(Draft,shown,Is Live) NULL DEFAULT 'Draft'", "home_land enum(fr)"));
  EXPECT_THAT(compiled.columns("held"), ElementsAre("id bigint", "own enum(x,y)"));
  const EntryColumn& stage = compiled.column("a", "stage");
  EXPECT_EQ(stage.domain, (Domain{DomainKind::enumeration, "stage", "core"}));
  EXPECT_TRUE(stage.enumeration->shared);
  EXPECT_EQ(stage.enumeration->comment, "How far along.");
  EXPECT_EQ(stage.enumeration->renamed_from.at(0).text, "phase");
  EXPECT_EQ(stage.enumeration->labels.at(2).replaces.at(1).text, "b");
  const EntryColumn& land = compiled.column("a", "home_land");
  EXPECT_EQ(land.domain.name, "enum_a_home_land");
  EXPECT_TRUE(land.enumeration->lookup);
  EXPECT_EQ(land.enumeration->labels.at(0).title, "France");
  EXPECT_EQ(land.enumeration->labels.at(0).renamed_from.at(0).text, "gaul");
}

std::string outline(const Shape& shape) {
  constexpr std::array kinds = {"unknown", "string", "number", "boolean", "labels", "array", "map", "object"};
  Words inner;
  for (const EntryLabel& label : shape.labels) inner.push_back(label.label);
  for (const Shape& child : shape.children) inner.push_back(outline(child));
  return fmt::format("{}{}{}{}", shape.name.empty() ? "" : shape.name + ":",
                     kinds.at(static_cast<std::size_t>(shape.kind)),
                     inner.empty() ? "" : "(" + join(inner, " ") + ")", shape.nullable ? "?" : "");
}

TEST(Types, AnEmbeddedValueIsDescribedRecursively) {
  const Compiled compiled = compile(R"(
    enum class Side { left, right };
    struct Named { std::string name; };
    struct Node : Named {
      std::optional<double> weight; Side side; std::vector<Node> children; [[mb::ignore]] int cache;
      std::map<std::string, std::set<bool>> flags; std::unique_ptr<Named> owner; std::variant<int, bool> either;
    };
    template <int N> struct Wide { Wide<N - 1>* a; Wide<N - 1>* b; };
    struct [[mb::db]] A { int id; [[mb::embed]] std::vector<Node> tree; [[mb::embed]] Wide<1000> wide; };
  )");
  EXPECT_EQ(outline(*compiled.column("a", "tree").shape),
            "array(object(name:string weight:number? side:labels(left right) children:array(unknown) "
            "flags:map(array(boolean)) owner:object(name:string)? either:unknown))");
  EXPECT_LT(compiled.text.size(), 100'000U);
}

}  // namespace
}  // namespace mb::test
