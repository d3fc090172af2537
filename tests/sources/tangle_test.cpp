// The fast scan equals --exhaustive for one record among tangled headers: circles, conditions, missing
// guards. Each seed has one way in which a macro can change the record, so that no conflict hides
// another.

#include <fmt/format.h>

#include <random>

#include "repository.hpp"

namespace mb::test {
namespace {

struct Theme {
  /// What the record's header includes, and the record's fields.
  std::string base;
  std::string fields;
  /// Any file may say these, any number of times.
  Words lines;
};

const Words switches = {"#undef X\n#define X 1", "#undef X"};
const std::string key_by_switch = "#ifdef X\nusing Key = bool;\n#else\nusing Key = long;\n#endif";

const std::vector<Theme> themes = {
    {"", "#ifdef X\nlong extra;\n#endif", switches},
    {"",
     "#ifdef X\nlong extra;\n#endif",
     {"#define X", "#pragma push_macro(\"X\")\n#undef X", "#pragma pop_macro(\"X\")"}},
    {"#ifndef X\n#define X 1\n#endif",
     "long level = X;",
     {"#undef X\n#define X 2", "#ifndef X\n#define X 3\n#endif", "#undef X\n#define X 1"}},
    {key_by_switch, "Key key;", switches},
    {"struct Base {\n#ifdef X\nusing Key = bool;\n#else\nusing Key = long;\n#endif\n};", "Base::Key key;",
     switches},
    {"enum class Kind { one,\n#include \"labels.inc\"\n};", "Kind kind;", switches},
    {"#define ON(x) HAS_##x", "#if ON(MORE)\nlong extra;\n#endif", {"#define HAS_MORE 1", "#undef HAS_MORE"}},
    {"#define DECLARE(n, type) using n##Key = type;\n#ifdef X\nDECLARE(My, bool)\n#else\nDECLARE(My, "
     "long)\n#endif",
     "MyKey key;", switches},
    {"#ifdef X\nbool make();\n#else\nlong make();\n#endif", "decltype(make()) key;", switches},
    {"#include <key.h>", "Key key;", {"#include <key.h>", "#include <outer.h>", switches[0], switches[1]}},
    {"#include <outer.h>", "#ifdef FROM_LIBRARY\nlong extra;\n#endif", switches},
    {"",
     "long level; short size;",
     {"#define level depth", "#undef level", "#define short bool", "#undef short"}},
    {key_by_switch,
     "KIND key;\n",
     {"#undef KIND\n#define KIND Key", "#undef KIND\n#define KIND long", switches[0]}},
    {"struct Inner {\n#ifdef X\nbool flag;\n#endif\n};\nstruct Outer { Inner inner; };",
     "[[mb::embed]] Outer data;", switches},
    {"#ifdef X\n#define OPEN namespace one {\n#else\n#define OPEN namespace two {\n#endif\n#define CLOSE }\n"
     "namespace one { using Key = bool; }\nnamespace two { using Key = long; }\nOPEN using Own = Key; CLOSE\n"
     "#ifdef X\nusing one::Own;\n#else\nusing two::Own;\n#endif",
     "Own key;", switches},
    {"struct Inner {\n#ifdef X\nlong more;\n#endif\nlong one; };\nstruct Outer { Inner inner; };",
     "long size = sizeof(Outer);", switches},
    {key_by_switch + "\nusing Same = Key;\ntypedef Same Again;\nstruct Base { Again key; };\nnamespace app { "
                     "struct Other; }",
     "decltype(Base::key) key;", switches},
    {"struct Box {\n" + key_by_switch + "\n};\ntemplate <class T> using optional = typename T::Key;",
     "optional<Box> key;", switches},
    {"enum Bit { one = 1 };\n#ifdef X\nconstexpr long operator|(Bit, Bit) { return 5; }\n#else\n"
     "constexpr long operator|(Bit, Bit) { return 7; }\n#endif",
     "long level = one | one;", switches},
    {"#ifdef X\nconstexpr long unit = 1000;\n#else\nconstexpr long unit = 1024;\n#endif\nconstexpr long "
     "operator\"\"_k(unsigned long long n) { return n * unit; }",
     "long level = 2_k;", switches},
    {"struct\n#ifdef X\n[[mb::type(\"text\")]]\n#else\n[[mb::type(\"numeric\")]]\n#endif\nMoney {};\nusing "
     "Price = Money;",
     "Price price;", switches},
    {key_by_switch + "\n#define field(type, name) type name;", "field(Key, key) long last;", switches},
    {"#ifdef X\nconst long low = 1;\n#else\nconst long low = 2;\n#endif\nconst long limit(low);",
     "long level = limit;", switches},
    {"#define IN(n) namespace n\nIN(app) {\n" + key_by_switch + "\n}", "Key key;", switches},
    {"#define FINAL final\nstruct Box FINAL {\n" + key_by_switch + "\n};", "Box::Key key;", switches},
    {key_by_switch + "\n#define KEEP [[maybe_unused]]\nusing Own KEEP = Key;\ntypedef Own Again KEEP;\n"
                     "constexpr long limit KEEP = sizeof(Again);",
     "long level = limit;", switches},
    {"template <class T> requires (sizeof(T) > 1) struct Box {\n" + key_by_switch + "\n};",
     "Box<int>::Key key;", switches},
    {key_by_switch + "\nconstexpr struct { long most = sizeof(Key); } limits{};", "long level = limits.most;",
     switches},
    {key_by_switch + "\nextern Key (*make)();", "decltype(make()) key;", switches},
    {key_by_switch + "\n#define nothing(x)\nnothing(1) struct Box { using Own = Key; };", "Box::Own key;",
     switches},
};

/// Every unit compiles. The lower half of the headers never leads to the record, so its base may include
/// them.
class Tangle {
 public:
  explicit Tangle(unsigned seed)
      : random_(seed), theme_(themes[seed % themes.size()]), sources(chance(25) ? 12 : 3) {
    repo.write("labels.inc", "#ifdef X\ntwo,\n#endif\n");
    repo.write("build/vendor/key.h", "#pragma once\n#define FROM_LIBRARY\n" + key_by_switch + "\n");
    repo.write("build/vendor/outer.h", "#pragma once\n#ifdef X\n#include <key.h>\n#endif\n");
    for (int file = 0; file < files; ++file) write(file);
  }

  void edit() { write(below(files)); }

  Repository repo;

 private:
  static constexpr int headers = 6;

  int below(int limit) { return static_cast<int>(random_() % static_cast<unsigned>(limit)); }
  bool chance(int percent) { return below(100) < percent; }
  const std::string& one_of(const Words& words) { return words[below(static_cast<int>(words.size()))]; }

  std::string maybe_conditional(const std::string& text) {
    static const Words conditions = {"#ifdef A",
                                     "#ifndef A",
                                     "#ifdef B",
                                     "#if defined(A) && !defined(B)",
                                     "#if defined(NEVER) || B",
                                     "#ifdef NEVER",
                                     "#ifndef NEVER\n#else",
                                     "#if defined(__clang__) && defined A",
                                     "#if 0\n#elif B",
                                     "#ifdef X"};
    return chance(30) ? one_of(conditions) + "\n" + text + "\n#endif\n" : text + "\n";
  }

  std::string lines(int most, int reach) {
    static const Words settings = {"#define A 1", "#undef A", "#define B 1", "#undef B"};
    std::string text;
    for (int count = below(most + 1); count > 0; --count) {
      const int kind = below(100);
      const int header = below(reach + 1);
      text += maybe_conditional(kind < 20        ? one_of(theme_.lines)
                                : kind < 32      ? one_of(settings)
                                : header < reach ? fmt::format("#include \"h{}.hpp\"", header)
                                : reach == headers
                                    ? (chance(50) ? "#include \"item.hpp\"" : "#include \"base.hpp\"")
                                    : "");
    }
    return text;
  }

  std::string guarded(int file, const std::string& text) {
    return chance(50) ? "#pragma once\n" + text
                      : fmt::format("#ifndef G{0}\n#define G{0}\n{1}#endif\n", file, text);
  }

  void write(int file) {
    if (file == 0) {
      repo.write("h0.hpp", chance(50) ? lines(3, 0) : guarded(0, lines(3, 0)));
    } else if (file < headers) {
      repo.write(fmt::format("h{}.hpp", file),
                 guarded(file, lines(4, file < headers / 2 ? headers / 2 : headers)));
    } else if (file < headers + sources) {
      const std::string start = has_prefix && chance(85) ? "#include \"h2.hpp\"\n" : "";
      const std::string before =
          sources == 3 || chance(15)
              ? lines(3, headers)
              : fmt::format("#ifndef NO_{}\n#include \"h{}.hpp\"\n#endif\n", file, below(headers));
      repo.write(fmt::format("s{}.cpp", file - headers),
                 start + before + maybe_conditional("#include \"item.hpp\"") + lines(1, headers));
    } else if (file == headers + sources) {
      repo.write("base.hpp", guarded(file, lines(2, headers / 2) + theme_.base + "\n"));
    } else if (file == headers + sources + 1) {
      const std::string before = lines(2, headers);
      repo.write("item.hpp",
                 guarded(file, before + "#include \"base.hpp\"\n#ifndef KIND\n#define KIND long\n#endif\n" +
                                   "namespace app { struct [[mb::db]] Item { long id;\n" + theme_.fields +
                                   "\n}; }\n"));
    } else {
      write_commands();
    }
  }

  void write_commands() {
    Words commands;
    for (int source = 0; source < sources; ++source) {
      commands.push_back(fmt::format("s{}.cpp -isystem build/vendor", source));
      for (const char* flag : {" -DA", " -DB", " -include h1.hpp"}) commands.back() += chance(15) ? flag : "";
    }
    // One command is sure to reach the record.
    commands.emplace_back("sure.cpp -isystem build/vendor");
    repo.write("sure.cpp", lines(2, headers) + "#include \"item.hpp\"\n");
    repo.set_commands(commands);
  }

  std::mt19937 random_;
  const Theme& theme_;
  /// With many, what Clang skips in the first few is applied to the rest.
  const int sources;
  /// Most sources start with one header.
  const bool has_prefix = chance(30);
  const int files = headers + sources + 3;
};

class TangledScan : public testing::TestWithParam<int> {};

TEST_P(TangledScan, EqualsTheExhaustiveOne) {
  play_until_scans_succeed([](int round) {
    Tangle tangle(GetParam() + (round * 100000 * static_cast<int>(themes.size())));
    int succeeded = 0;
    constexpr int edits = 4;
    for (int edit = 0; edit <= edits && !HasFailure(); ++edit) {
      SCOPED_TRACE(fmt::format("after {} edits", edit));
      const ProcessResult result = tangle.repo.scan();
      EXPECT_THAT(result.err, testing::Not(HasSubstr("fix this error")));
      succeeded += result.exit_code == 0 && !result.out.empty() ? 1 : 0;
      if (HasFailure()) ADD_FAILURE() << tangle.repo.run({"grep", "-r", "--exclude-dir=.mb", "", "."}).out;
      tangle.edit();
      tangle.edit();
    }
    return succeeded;
  });
}

INSTANTIATE_TEST_SUITE_P(Seeds, TangledScan, seeds(static_cast<int>(themes.size())),
                         testing::PrintToStringParamName());

}  // namespace
}  // namespace mb::test
