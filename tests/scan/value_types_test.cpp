// Wrappers, the types of Qt and Boost, library bases, and the attributes that cannot apply.

#include "link/link.hpp"
#include "model/lookup.hpp"
#include "scan/compiled.hpp"

namespace mb::test {
namespace {

Words with_qt() {
  return {"-isystem",
          std::string(trim(run_process({.arguments = {"qmake6", "-query", "QT_INSTALL_HEADERS"}}).out))};
}

TEST(Wrappers, AreStoredAsTheirMember) {
  expect_columns(R"(
    #include <atomic>
    #include <bitset>
    enum class Mood { low, high }; enum class Bare : int {}; struct [[mb::db]] User { long id; };
    struct [[mb::wrapper]] Count { int n = 4; static int made; [[mb::ignore]] bool seen; };
    struct [[mb::wrapper]] Name { std::string s; };
    struct [[mb::wrapper]] Cents { [[mb::type("integer")]] long n; };
    class [[mb::wrapper]] Doubled { public: constexpr Doubled(int n) : n_(2 * n) {} private: int n_; };
    struct [[mb::wrapper]] Derived : Doubled { using Doubled::Doubled; };
    template <class T> struct [[mb::wrapper]] Strong { T value; };
    struct Vendor { double metres; }; using Length [[mb::wrapper]] = Vendor;
    template <class T> struct Boxed { T t; }; template <class T> using Box [[mb::wrapper]] = Boxed<T>;)",
                 {{"Count @", "bigint"},
                  {"Count @{}", "bigint NULL DEFAULT 4"},
                  {"std::optional<Count> @ = Count{5}", "bigint NULL DEFAULT 5"},
                  {"Name @{\"it's\"}", "text NULL DEFAULT 'it''s'"},
                  {"Cents @", "integer"},
                  {"Doubled @ = 4", "bigint NULL DEFAULT 8"},
                  {"Derived @{3}", "bigint NULL DEFAULT 6"},
                  {"Strong<Mood> @{Mood::high}", "enum(low,high) NULL DEFAULT 'high'"},
                  {"Strong<std::optional<Name>> @", "text NULL"},
                  {"Strong<User*> @", "-> User NULL"},
                  {"Length @", "double"},
                  {"Vendor @", "-> Vendor"},
                  {"Box<bool> @", "boolean"},
                  {"std::vector<Name> @", "unmapped"},
                  {"std::atomic<int> @{5}", "bigint NULL DEFAULT 5"},
                  {"std::atomic<Mood> @{}", "enum(low,high) NULL DEFAULT 'low'"},
                  {"std::atomic_bool @", "boolean"},
                  {"std::atomic<Count> @", "bigint"},
                  {"std::bitset<70> @", "bit(70)"},
                  {"Bare @{7}", "bigint NULL DEFAULT 7"}});
}

constexpr const char* qt_and_boost = R"(
  #include <QtCore/QPointer>
  #include <QtCore/QSet>
  #include <QtCore/QSharedPointer>
  #include <QtCore/QStringList>
  #include <QtCore/QUrl>
  #include <atomic>
  #include <boost/container/vector.hpp>
  #include <boost/intrusive_ptr.hpp>
  #include <boost/optional.hpp>
  struct Article; enum Perm { Read = 1, Write = 2 }; Q_DECLARE_FLAGS(Perms, Perm) Q_DECLARE_OPERATORS_FOR_FLAGS(Perms)
)";

TEST(Libraries, TheirPointersAndListsAreRelationships) {
  expect_columns(qt_and_boost,
                 {{"QList<Article*> @", "list of Article"},
                  {"QVector<QSharedPointer<Article>> @", "list of Article"},
                  {"QSet<Article*> @", "list of Article"},
                  {"boost::container::vector<boost::intrusive_ptr<Article>> @", "list of Article"},
                  {"QSharedPointer<Article> @", "-> Article NULL"},
                  {"QWeakPointer<Article> @", "-> Article NULL"},
                  {"QPointer<Article> @", "-> Article NULL"},
                  {"[[mb::not_null]] QScopedPointer<Article> @", "-> Article"},
                  {"boost::optional<mb::Ref<Article>> @", "-> Article NULL"},
                  {"boost::optional<Article&> @", "-> Article NULL"},
                  {"QUrl @", "text"},
                  {"Perms @ = Read | Write", "bigint NULL DEFAULT 3"},
                  {"QAtomicInt @{2}", "bigint NULL DEFAULT 2"},
                  {"QStringList @", "unmapped"},
                  {"[[mb::array]] QStringList @", "text[]"},
                  {"[[mb::array]] QSet<Perm> @", "enum(Read,Write)[]"}},
                 with_qt());
}

// Snapshots hold such columns with no default, no shape and no nullability of the type's own.
TEST(Libraries, ATypeThatIsGivenTakesThemWhole) {
  const Compiled unit = compile(std::string(qt_and_boost) + R"(
    struct [[mb::db]] T { long id; [[mb::type("integer")]] std::atomic<int> a{5}; [[mb::embed]] QSharedPointer<int> b;
      std::atomic<Perm> c{Read}; QSharedPointer<Article> d; Perms e = Read; QList<mb::Ref<Article>> f; QList<Perm> g; };)",
                                with_qt());
  Diagnostics diagnostics;
  const Config config{.types = {{"std::atomic", {"text"}},
                                {"QSharedPointer", {"text"}},
                                {"QFlags", {"text"}},
                                {"QList", {"text"}}}};
  const Domain text = primitive_domain("text");
  const DesiredSchema desired = link_entries(postgres::dialect(), unit.entries, config, diagnostics);
  std::vector<Column> columns = find_table(desired.spec, {"public", "t"})->columns;
  EXPECT_FALSE(columns.at(2).nullable);
  columns.erase(columns.begin() + 2);
  EXPECT_THAT(columns,
              ElementsAre(Column{"id", primitive_domain("bigint")},
                          Column{"a", {DomainKind::sql, "integer"}, true}, Column{"c", text, true},
                          Column{"d", text}, Column{"e", text, true}, Column{"f", text}, Column{"g", text}));
}

TEST(Libraries, ABaseGetsOneErrorAtTheUsersClass) {
  const Workspace workspace;
  const std::string model =
      "#include <netdb.h>\nstruct Mine : hostent {};\nstruct [[mb::db@]] T : Mine { long id; };";
  workspace.set_model(replace_all(model, "@", ""));
  const ProcessResult failed = workspace.mb({"generate"});
  EXPECT_THAT(failed, Exits(1, {"'T' derives from 'hostent', which has 2 members with no column type",
                                "leave the base out with [[mb::ignore(\"hostent\")]]"}));
  EXPECT_THAT(failed.err, Not(HasSubstr("/usr/include")));
  EXPECT_EQ(failed.err.find("error: '"), failed.err.rfind("error: '"));
  workspace.set_model(replace_all(model, "@", ", mb::ignore(\"hostent\")"));
  EXPECT_THAT(workspace.mb({"export", "sql"}).out, Not(HasSubstr("h_name")));
  EXPECT_THAT(workspace.mb({"generate"}), Succeeds());
}

TEST(Libraries, AStandardBaseCanBeLeftOut) {
  EXPECT_THAT(compile(R"(struct [[mb::db, mb::ignore("std::vector")]] T : std::vector<int> { long id; };)")
                  .columns("t"),
              ElementsAre("id bigint"));
}

TEST(ValueAttributes, ThatCannotApplyAreErrors) {
  const auto field = [](const std::string& text) {
    return "struct U; struct P { int x; }; struct [[mb::db]] A { int id; " + text + " v; };";
  };
  expect_errors({
      {field("[[mb::^array]] int"), {"is no sequence or set"}},
      {field("[[mb::^array]] std::map<int, int>"), {"store it with [[mb::embed]]"}},
      {field("[[mb::^array]] std::vector<std::vector<int>>"), {"it lists lists"}},
      {field("[[mb::^array]] std::vector<U*>"), {"it lists references"}},
      {field("[[mb::^array, mb::embed]] std::vector<int>"), {"keep one of them"}},
      {field("[[mb::^array, mb::references(\"U\")]] std::vector<int>"), {"no foreign key can check"}},
      {field("[[mb::^references(\"U\")]] U*"), {"names its record by itself"}},
      {field("[[mb::references(\"U\"), mb::^inverse(\"a\")]] int"), {"holds the foreign key itself"}},
      {field("[[mb::^flatten]] std::string"), {"is one column already"}},
      {field("[[mb::^flatten]] P*"), {"held by value"}},
      {field("[[mb::flatten, mb::^type(\"text\")]] P"), {"put it on a member"}},
      {"struct [[mb::db]] B { int id; }; struct [[mb::db]] A { int id; [[mb::^flatten]] B b; };",
       {"is a record"}},
      {"struct [[mb::wrapper]] ^W { int a, b; }; struct [[mb::db]] A { W id; };", {"it has 2 data members"}},
      {"using ^W [[mb::wrapper]] = int; struct [[mb::db]] A { W id; };", {"is no class"}},
      {"struct P { int x; }; struct [[mb::db, mb::^ignore(\"p.x\")]] A { int id; P p; };", {"not flattened"}},
      {"struct [[mb::db, mb::^wrapper]] A { int id; };", {"'A' is a record"}},
  });
}

TEST(Mark, IsTheAttributesUnderClangAndNothingUnderGcc) {
  const std::string record = R"(#define API __attribute__((visibility("default")))
    class MB_MARK(db, name("x")) API First { MB_MARK(unique) long id; };
    class API MB_MARK(db) Second { long id; };)";
  const Compiled unit = compile(record);
  EXPECT_THAT(unit.tables(), testing::UnorderedElementsAre("x", "second"));
  EXPECT_TRUE(unit.column("x", "id").unique);
  EXPECT_THAT(unit.process.err, Not(HasSubstr("MB_MARK(")));
  const Workspace workspace;
  workspace.write("unit.cpp", "#include <mb/mb.hpp>\n" + record);
  EXPECT_THAT(workspace.run({"g++", "-fsyntax-only", "-Wall", "-Werror",
                             "-I" + (source_folder() / "attributes").string(), "unit.cpp"}),
              Succeeds());
}

TEST(Mark, IsOfferedBesideAGnuAttribute) {
  const Compiled unit = compile(R"(#define API __attribute__((visibility("default")))
    class [[mb::db, mb::name("x")]] API First { long id; };
    class API [[mb::db]] Second { long id; };
    struct [[mb::db]] Third { long id; } __attribute__((packed));)");
  EXPECT_THAT(unit.process, Succeeds({"GCC 12 rejects 'First'", "MB_MARK(db, name(\"x\"))", "'Second'"}));
  EXPECT_THAT(unit.process.err, Not(HasSubstr("'Third'")));
}

TEST(Defaults, NeverDependOnADefinitionThatOnlySomeUnitsSee) {
  const Workspace workspace;
  workspace.write("rec.hpp", R"(#pragma once
    struct Lim { static const int MAX; static const int LATE; static constexpr int call(); };
    extern const char* const name; extern const int early; constexpr int through() { return Lim::call(); }
    struct [[mb::db]] T { long id; int a = Lim::MAX; const char* b = name; int c = through(); int d = early;
                          int e = Lim::LATE; int f = sizeof(Lim::MAX); int g = false ? Lim::MAX : 1; };
    inline const int Lim::LATE = 6;)");
  const std::string include = "#include \"" + (workspace.root() / "rec.hpp").string() + "\"\n";
  const Words expected = {"id bigint",
                          "a bigint NULL",
                          "b text NULL",
                          "c bigint NULL",
                          "d bigint NULL",
                          "e bigint NULL DEFAULT 6",
                          "f bigint NULL DEFAULT 4",
                          "g bigint NULL DEFAULT 1"};
  EXPECT_EQ(compile(include).columns("t"), expected);
  EXPECT_EQ(compile(include + R"(const int Lim::MAX = 5; const char* const name = "x"; const int early = 2;
                                 constexpr int Lim::call() { return 3; })")
                .columns("t"),
            expected);
}

}  // namespace
}  // namespace mb::test
