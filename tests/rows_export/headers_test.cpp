// The generated headers, given to GCC and Clang.

#include <fmt/format.h>

#include "rows_export/project.hpp"

namespace mb::test {
namespace {

class GeneratedHeaders : public testing::Test, public ExportProject {
 protected:
  void expect_errors(const std::string& file, const Words& phrases) const {
    for (const std::string& compiler : compilers())
      EXPECT_THAT(compile(compiler, file), Exits(1, phrases)) << compiler;
  }
};

TEST_F(GeneratedHeaders, CompileForEveryFormOfRecord) {
  fs::copy(source_folder() / "tests/rows_export/model", root());
  write(".mb/config.toml", read("config.toml"));
  ASSERT_THAT(export_cpp(), Succeeds());
  write("use.cpp", mapped_source + R"(#include "local.cpp"
using namespace forms;
template <class... Records>
constexpr bool are_mapped = (is_mapped<Records> && ...);
static_assert(are_mapped<Account, Duck, Flags, Sealed, Wire, Shelf::Book, Awkward, Reading, TextEvent, Event<Button>,
                         mb_schema::Live, mb_schema::Archived, Texts, LogLine, Legacy, PerEngine, Weird, Document, Seat,
                         Fan, Ticket, Keeper, Zoo::Pen, TextSlot, CountSlot, Crate<std::int64_t, 3U>, struct stamp>);
static_assert(!is_mapped<Slot<short>> && !is_mapped<Slot<std::string_view>> && !is_mapped<Event<Button, 2>>);
)");
  expect_compiles("use.cpp");
}

TEST_F(GeneratedHeaders, ServeARecordOfHundredsOfFields) {
  std::string fields;
  for (int field = 0; field < 300; ++field) fields += fmt::format("int f{};\n", field);
  header("wide.hpp", "struct [[mb::db]] Wide { long id; " + fields + "};");
  ASSERT_THAT(export_cpp(), Succeeds());
  write("use.cpp", R"(#include <mb/rows.hpp>
#include "mb_schema.hpp"
Wide add(const mb::rows::Database& db) { return db.table<Wide>().insert({}); }
)");
  expect_compiles("use.cpp");
}

TEST_F(GeneratedHeaders, KeepTheRecordsOfOneSourceFromAnother) {
  const auto source = [](const std::string& table, const std::string& field) {
    return fmt::format(
        "{}namespace {{ struct [[mb::db, mb::name(\"{}\")]] Item {{ long id; int {}; }}; }}\n"
        "static_assert(is_mapped<Item>);\n",
        mapped_source, table, field);
  };
  write("a/main.cpp", source("first", "width"));
  write("b/main.cpp", source("second", "height") + "struct [[mb::db]] Order { long id; };\n");
  write(
      "other.cpp",
      mapped_source + "namespace shop { struct Order; }\nusing namespace shop;\nOrder* order;\nint Item;\n");
  ASSERT_THAT(export_cpp(), Succeeds());
  for (const char* file : {"a/main.cpp", "b/main.cpp", "other.cpp"}) expect_compiles(file);
}

TEST_F(GeneratedHeaders, ServeHeadersThatTheyCannotInclude) {
  write("unguarded.hpp", "#include <mb/mb.hpp>\nstruct [[mb::db]] Unguarded { long id; };\n");
  write("unused.hpp", "#include <mb/mb.hpp>\nstruct [[mb::db]] Unused { long id; };\n");
  header("id.hpp", "using Id = long;");
  header("dependent.hpp", "struct [[mb::db]] Dependent { Id id; };");
  header("db.hpp", "#include \"mb_schema.hpp\"");
  header("circular.hpp", "#include \"db.hpp\"\nstruct [[mb::db]] Circular { long id; };");
  write("main.cpp", "#include \"circular.hpp\"\n" + mapped_source + R"(#include "unguarded.hpp"
#include "id.hpp"
#include "dependent.hpp"
static_assert(is_mapped<Unguarded> && is_mapped<Unused> && is_mapped<Dependent> && is_mapped<Circular>);
)");
  write("other.cpp", mapped_source + "static_assert(is_mapped<Circular>);\n");
  ASSERT_THAT(export_cpp(), Succeeds());
  expect_compiles("main.cpp");
  expect_compiles("other.cpp");
}

TEST_F(GeneratedHeaders, SayWhyARecordHasNoMapping) {
  write(".mb/config.toml", R"(engines = ["postgres", "sqlite"])");
  header("model.hpp", R"(
class [[mb::db]] Bits { long id; unsigned mask : 3; public: long sum() const { return id + mask; } };
class [[mb::db]] Closed { Closed() = default; public: long id; };
struct Row { long id; };
using Live [[mb::db]] = Row;
using Archived [[mb::db]] = Row;
struct [[mb::db]] Uneven { long id; [[mb::on_engine("sqlite"), mb::ignore]] int extra; };)");
  write("main.cpp",
        mapped_source +
            "class [[mb::db]] Local { [[maybe_unused]] long id; };\n"
            "static_assert(is_mapped<Bits> | is_mapped<Row> | is_mapped<Uneven> | is_mapped<Local>);\n");
  const Words causes = {"'Bits::mask' is a private bit-field", "friend struct mb::rows::Access;",
                        "'Local::id' is private", "on the engine 'sqlite'"};
  const ProcessResult result = export_cpp();
  EXPECT_THAT(result, Succeeds(causes));
  EXPECT_THAT(result.err, HasSubstr("the default constructor of 'Closed' is not public"));
  Words errors = causes;
  errors.emplace_back("Row has several tables: name one of them, mb_schema::Live or mb_schema::Archived");
  expect_errors("main.cpp", errors);
  EXPECT_THAT(export_cpp({"--engine", "sqlite"}).err, Not(HasSubstr("Uneven")));
}

TEST_F(GeneratedHeaders, DoNotCompileOnceARecordHasChanged) {
  // Each record has `before` until the export, and `after` from then on.
  struct Edit {
    std::string record, before, after;
  };
  const std::vector<Edit> edits = {
      {"struct [[mb::db]] Grown { long id; bool a; @ };", "", "bool b;"},
      {"struct [[mb::db]] Retyped { long id; @ a; };", "int", "float"},
      {"struct [[mb::db]] Widened { long id; @ a; };", "int", "long"},
      {"struct [[mb::db]] Recast { long id; @ a; };", "std::string", "mb::Uuid"},
      {"struct [[mb::db]] Loosened { long id; @ a; };", "std::string", "std::optional<std::string>"},
      {"struct Base { long id; @ }; struct [[mb::db]] Derived : Base { int a; };", "", "int b;"},
      {"class [[mb::db]] Private { [[maybe_unused]] long id; @ };", "", "[[maybe_unused]] int a;"},
      {"struct [[mb::db]] Built { Built(); long id; bool a; @ };", "", "bool b;"},
      {"struct [[mb::db]] Shrunk { long id; @ };", "int gone;", ""},
  };
  const auto write_model = [&](std::string Edit::* text) {
    std::string model;
    for (const Edit& edit : edits) model += replace_all(edit.record, "@", edit.*text) + "\n";
    header("model.hpp", model + "struct [[mb::db]] Same { long id; };");
  };
  write_model(&Edit::before);
  ASSERT_THAT(export_cpp(), Succeeds());
  write("same.cpp", mapped_source + "static_assert(is_mapped<Same>);\n");
  std::string all = mapped_source;
  Words phrases = {"all; }));  // On an error, run `mb export cpp`",
                   "&R::gone>, detail::not_null>>;  // On an error, run `mb export cpp`"};
  for (const std::string name :
       {"Grown", "Retyped", "Widened", "Recast", "Loosened", "Derived", "Private", "Built", "Shrunk"}) {
    all += fmt::format("constexpr auto size_of_{0} = sizeof(mb::rows::Access::Table<{0}>);\n", name);
    if (name != "Built" && name != "Shrunk")
      phrases.push_back(name + " has changed since its mapping was written: run");
  }
  write("all.cpp", replace_all(all, "constexpr auto", "[[maybe_unused]] constexpr auto"));
  expect_compiles("all.cpp");
  write_model(&Edit::after);
  expect_compiles("same.cpp");
  expect_errors("all.cpp", phrases);
}

}  // namespace
}  // namespace mb::test
