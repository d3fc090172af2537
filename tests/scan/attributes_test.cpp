#include "scan/compiled.hpp"

namespace mb::test {
namespace {

std::string record_with(const std::string& member) {
  return "struct [[mb::db]] A { int id; " + member + " };";
}

TEST(Attributes, AnUnknownNameIsAnErrorWithWarningsOff) {
  expect_errors({
      {record_with("[[mb::^uniqe]] int a;"), {"unknown attribute 'mb::uniqe'", "did you mean 'mb::unique'?"}},
      {"struct [[mb::^bd]] A {};", {"did you mean 'mb::db'?"}},
      {"struct [[using mb: db, ^shema(\"a\")]] A { int id; };", {"did you mean 'mb::schema'?"}},
      {record_with("[[nodiscard, mb::^default(any tokens)]] int f();"), {"did you mean 'mb::default_sql'?"}},
      {record_with("[[mb::^Index]] int a;"), {"did you mean 'mb::index'?"}},
      {"enum E { a [[mb::^zzzzzz]] };", {"the attributes are: array, audit, backfill"}},
      {"void f() { [[mb::^uniqe]] int a; }", {"unknown attribute"}},
  });
}

TEST(Attributes, WrongArguments) {
  expect_errors({
      {record_with("[[mb::on_delete(^cascade)]] A* a;"),
       {"string literal", "did you mean \"cascade\", in quotes?"}},
      {record_with("[[mb::on_delete(^\"cascde\")]] A* a;"), {"did you mean \"cascade\"?"}},
      {record_with("[[mb::on_delete(^\"SET NULL\")]] A* a;"), {"did you mean \"set_null\"?"}},
      {record_with("[[mb::^on_delete]] A* a;"), {"takes 1 argument", "[[mb::on_delete(\"cascade\")]]"}},
      {record_with("[[mb::^unique(\"a\")]] int a;"), {"takes no arguments", "a list goes on the record"}},
      {record_with("[[mb::name(^7)]] int a;"), {"must be a string literal or constant text"}},
      {record_with("[[mb::name(^'a')]] int a;"), {"must be a string literal"}},
      {record_with("[[mb::name(^\"\")]] int a;"), {"is empty"}},
      {record_with(R"([[mb::name(^"a\0b")]] int a;)"), {"NUL"}},
      {record_with(R"([[mb::name(^"\xff")]] int a;)"), {"not UTF-8"}},
      {record_with(R"([[mb::name("x"), mb::^name("y")]] int a;)"), {"given twice", "the other is here"}},
      {record_with(R"([[mb::^join("t")]] void f();)"), {"at least 2 arguments"}},
      {"const char* text; struct [[mb::db, mb::name(^text)]] A { int id; };", {"constant text"}},
      {"struct [[mb::^db(\"a\")]] A { int id; };", {"takes no arguments"}},
      {"struct [[mb::db, mb::^index]] A { int id; };", {"at least 1 argument"}},
      {"struct [[mb::db, mb::^ignore(\"cach\")]] A { int id, cache; };",
       {"no field of 'A'", "did you mean \"cache\"?"}},
      {"struct Unmarked { [[mb::^type]] int a; };", {"takes 1 argument"}},
  });
}

TEST(Attributes, WrongPlaces) {
  expect_errors({
      {record_with("[[mb::^db]] int a;"),
       {"cannot stand on a field", "a class, an alias or a constexpr function"}},
      {record_with("[[mb::^unique]] static int a;"), {"a static member"}},
      {record_with("[[mb::^unique]] int f();"), {"a member function"}},
      {record_with("void f([[mb::^unique]] int a);"), {"a parameter"}},
      {record_with("void f() { struct [[mb::^db]] Local { int id; }; }"), {"inside a function"}},
      {"auto f = [] { struct [[mb::^db]] Local { int id; }; };", {"inside a function"}},
      {"enum class [[mb::^db]] E { a };", {"cannot stand on an enum"}},
      {"[[mb::^db]] int global;", {"a variable"}},
      {"namespace [[mb::^schema(\"s\")]] inner {}", {"a namespace"}},
      {"using A [[mb::^name(\"a\")]] = int;", {"add mb::db"}},
      {"[[mb::^query(\"a\")]] void f();", {"a free function"}},
      {"struct [[mb::db, mb::^not_null]] A { int id; };", {"put it on a field"}},
      {record_with("void f();") + " [[mb::^query(\"id\")]] void A::f() {}", {"declaration in the class"}},
      {"enum class [[mb::^schema(\"s\")]] E { a }; " + record_with("E e;"), {"add mb::name(\"e\")"}},
      {"enum E { a, b [[mb::^name(\"c\")]] = a }; " + record_with("E e;"), {"the same value as 'a'"}},
  });
  // Clang objects to these too.
  expect_errors({
      {"[[mb::^db]] struct A { int id; };", {"stands before 'struct'", "struct [[mb::db]] Name"}},
      {record_with("std::string [[mb::^unique]] a;"), {"stands after the type", "start of the declaration"}},
      {record_with("A* [[mb::^index]] a;"), {"stands after the type"}},
      {record_with("long [[mb::^index]] a;"), {"stands after the type"}},
  });
}

TEST(Attributes, Contradictions) {
  expect_errors({
      {record_with("[[mb::^not_null]] std::optional<int> a;"), {"contradicts the optional"}},
      {record_with("[[mb::^on_delete(\"cascade\")]] int a;"), {"'a' is a scalar field"}},
      {record_with("[[mb::embed, mb::^on_delete(\"cascade\")]] A* a;"), {"'a' is embedded"}},
      {record_with("[[mb::^inverse(\"b\")]] std::string a;"), {"is for a reference"}},
      {record_with("[[mb::^junction]] A* a;"), {"is for a list", "a single reference"}},
      {record_with("[[mb::^many_to_many]] std::vector<int> a;"), {"is for a list of records"}},
      {"struct [[mb::db, mb::^no_key]] A { [[mb::primary_key]] int a; };", {"and has a key"}},
      {record_with("[[mb::^deferrable]] int a;"), {"is for a reference"}},
      {record_with("[[mb::generated(^\"seriel\")]] int a;"), {"did you mean \"serial\"?"}},
      {record_with("[[mb::^generated]] int a;"), {"not part of the key"}},
      {record_with("[[mb::^from(\"b.c\")]] int a;"), {"fields of a view"}},
      {record_with(R"(std::string a = ^"\xff";)"), {"not UTF-8"}},
      {"struct [[mb::db]] A { [[mb::^generated, mb::default_sql(\"1\")]] int id; };", {"both"}},
      {"struct [[mb::db, mb::^primary_key(\"a\")]] A { int a; [[mb::primary_key]] int b; };",
       {"and on a field"}},
      {R"(struct [[mb::view("A"), mb::^view_sql("SELECT 1")]] V { int a; };)", {"both"}},
      {"enum class E : int; " + record_with("E ^e;"), {"declared but not defined"}},
  });
}

TEST(Attributes, OnEngineIsCheckedForEveryEngine) {
  expect_errors({
      {record_with(R"([[mb::unique, mb::^on_engine("sqlite")]] int a;)"), {"has no attribute after it"}},
      {record_with(R"([[mb::^on_engine("postgres"), mb::on_engine("sqlite"), mb::unique]] int a;)"),
       {"has no attribute after it"}},
      {R"(struct [[mb::^on_engine("sqlite")]] B; struct [[mb::db]] B { int id; };)",
       {"has no attribute after it"}},
      {record_with("[[mb::^on_engine, mb::unique]] int a;"), {"takes 1 argument"}},
      {R"(enum E { a [[mb::on_engine(^""), mb::ignore]] };)", {"is empty"}},
      {record_with(R"([[mb::on_engine("sqlite"), mb::^audit]] int a;)"), {"cannot stand on a field"}},
      {record_with(R"([[mb::on_engine("sqlite"), mb::name("b"), mb::^name("c")]] int a;)"), {"given twice"}},
      {record_with(R"([[mb::on_engine("sqlite"), mb::^on_delete("cascade")]] int a;)"),
       {"'a' is a scalar field"}},
  });
}

TEST(Attributes, WhatCannotBeARecordIsRefused) {
  expect_errors({
      {"union [[mb::db]] ^U { int id; };", {"is a union"}},
      {"union U { int id; }; using ^A [[mb::db]] = U;", {"is a union"}},
      {record_with("union { int ^a; };"), {"anonymous union"}},
      {"^struct [[mb::db]] { int id; } unnamed;", {"needs a name"}},
      {"struct [[mb::db]] ^A : std::vector<int> { int id; };", {"derives from, a standard class"}},
      {"struct [[mb::db]] ^A;", {"only declared here"}},
      {"using ^A [[mb::db]] = int;", {"'int' is no class"}},
      {"struct B; using ^A [[mb::db]] = B;", {"is not defined here"}},
      {"template <class T> using ^A [[mb::db]] = T;", {"depends on a template"}},
      {"template <class T> struct O { struct [[mb::db]] ^A { int id; }; };", {"inside a template"}},
      {"[[mb::db]] const char* ^f() { return \"\"; }", {"is not constexpr"}},
      {"[[mb::db]] constexpr const char* ^f(int) { return \"\"; }", {"has parameters"}},
      {"[[mb::db]] constexpr const char* ^f();", {"is not defined"}},
      {"[[mb::db]] constexpr int ^f() { return 1; }", {"does not return constant text"}},
      {"[[mb::db]] constexpr const char* ^f() { return nullptr; }", {"does not return constant text"}},
      {"constexpr int z() { return 0; } [[mb::db]] constexpr const char* ^f() { return z() + 1 ? &\"a\"[1 / "
       "z()] : \"\"; }",
       {"does not return constant text"}},
      {R"([[mb::db]] constexpr const char* ^f() { return "\n{broken"; })", {"in line 2 of what 'f' returns"}},
  });
}

TEST(Attributes, AParseErrorGivesNoEntriesButTheOtherErrorsToo) {
  const Compiled compiled = compile(R"(
    struct [[mb::db]] A { int id; Missing a; std::optional<Missing> b; };
    struct [[mb::db]] Fine { int id; };
    struct [[mb::db]] B { int id; [[mb::uniqe]] int a; [[mb::generated]] int b; };
  )");
  EXPECT_THAT(compiled.process, Exits(1, {"'Missing'", "mb::uniqe", "not part of the key"}));
  EXPECT_THAT(compiled.text, IsEmpty());
}

TEST(Attributes, OtherPeoplesAttributesOfTheSameNameChangeNothing) {
  const Compiled compiled = compile(R"(
    #define THEIRS other::index(any tokens; at {all}), other::type(int)
    struct [[db]] [[other::db]] [[db::table("t")]] Not { int id; };
    struct [[mb::db, other::name("no"), THEIRS, mb::index("b"), index(a b)]] A {
      int id;
      [[index, unique, ignore]] int a;
      [[using other: ignore, name(undeclared), check(1 +)]] int [[type(x)]] b;
      [[clang::annotate("mb::ignore")]] int c;
      int f(int* p) { [[index]] p[0] = 1; [[other::check(no such thing)]] return p[0]; }
    };
    template <class T> void g() { [[other::query(T::)]] T t; for ([[join(,)]] auto x : t) (void)x; }
  )",
                                    {"-Wall", "-Werror"});
  ASSERT_THAT(compiled.process, Succeeds());
  EXPECT_THAT(compiled.tables(), ElementsAre("a"));
  EXPECT_THAT(compiled.columns("a"), ElementsAre("id bigint", "a bigint", "b bigint", "c bigint"));
  EXPECT_EQ(compiled.table("a").indexes.size(), 1U);
  EXPECT_FALSE(compiled.column("a", "a").index || compiled.column("a", "a").unique);
}

TEST(Attributes, CodeMayAskWhetherTheyExist) {
  EXPECT_THAT(compile("#if __has_cpp_attribute(mb::db)\nstruct [[mb::db]] A { int id; };\n#endif").tables(),
              ElementsAre("a"));
}

}  // namespace
}  // namespace mb::test
