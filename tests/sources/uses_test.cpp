// Clang finds what a record uses, however it is written. In each case a source changes one of those
// declarations through a macro, so reading the header alone gives a wrong column.

#include "repository.hpp"

namespace mb::test {
namespace {

using Cases = std::vector<std::pair<std::string, std::string>>;

const std::string macros = R"(#pragma once
#define KEEP [[maybe_unused]]
#define keep [[maybe_unused]]
#define FINAL final
#define sealed final
#define IN_APP namespace app
#define IN(n) namespace n
#define same(...) __VA_ARGS__
#define SAME(...) __VA_ARGS__
#define nothing(x)
#define constant constexpr
#define STRUCT struct
#define ENUM(name) enum name
#define COMMA ,
#define GLUE(a, b) a##b
)";

/// The source makes `Flag` a bool, and `n` 1.
std::string switched_column(const std::string& declarations, const std::string& field) {
  const Repository repo(
      {{"key.hpp", macros +
                       "#ifdef X\nusing Flag = bool;\nconstexpr int n = 1;\n"
                       "#else\nusing Flag = long;\nconstexpr int n = 8;\n#endif\n" +
                       declarations},
       {"labels.inc", "first = 0, k = n"},
       {"item.hpp", "#include \"key.hpp\"\nstruct [[mb::db]] Item { long id; " + field + " };"},
       {"a.cpp", "#define X\n#include \"item.hpp\""}},
      {"a.cpp -std=c++20"});
  return repo.tables();
}

void expect_boolean(const Cases& declarations_and_types) {
  for (const auto& [declarations, type] : declarations_and_types)
    EXPECT_EQ(switched_column(declarations, type + " value;"), "item(id, value boolean)") << declarations;
}

void expect_one(const Cases& declarations_and_values) {
  const std::string pick =
      "\ntemplate <long> struct If { using type = long; };"
      "template <> struct If<1> { using type = bool; };";
  for (const auto& [declarations, value] : declarations_and_values)
    expect_boolean({{declarations + pick, "If<(long)" + value + ">::type"}});
}

TEST(Uses, OfAliases) {
  expect_boolean({{"using Key KEEP = Flag;", "Key"},
                  {"typedef Flag Key KEEP;", "Key"},
                  {"typedef Flag Key keep;", "Key"},
                  {"typedef Flag (Key);", "Key"},
                  {"typedef Flag Other COMMA Key;", "Key"},
                  {"using same(Key) = Flag;", "Key"},
                  {"SAME(using Key = Flag;)", "Key"},
                  {"using GLUE(My, Key) = Flag;", "MyKey"},
                  {"using MyKey = Flag;", "GLUE(My, Key)"},
                  {"#define OLD NEW\n#define NEW Key\nusing OLD = Flag;", "Key"},
                  {"namespace in { using Key = Flag; using Other = int; } using in::Key, in::Other;", "Key"},
                  {"using \\u00e9 = Flag;", "é"}});
}

TEST(Uses, OfClasses) {
  for (const char* head : {"struct Box FINAL", "struct Box sealed", "struct SAME(Box)", "struct same(Box)",
                           "STRUCT Box", "same() struct Box", "struct Empty {}; struct Box : same(Empty)",
                           "template <int> struct Base {}; struct Box : Base<int{1}>",
                           "#ifdef NEVER\nstruct Other\n#else\nstruct Box\n#endif\n"})
    expect_boolean({{head + std::string(" { using Key = Flag; };"), "Box::Key"}});
}

TEST(Uses, OfTemplates) {
  expect_boolean(
      {{"template <class T> requires (sizeof(T) > 1) struct Box { using Key = Flag; };", "Box<int>::Key"},
       {"template <bool = sizeof(int) < 8> struct Box { using Key = Flag; };", "Box<>::Key"},
       {"template <bool = n < 8> struct Box { using Key = Flag; };", "Box<>::Key"},
       {"template <class = Flag> struct Box; template <class T> struct Box { using Key = T; };",
        "Box<>::Key"}});
}

TEST(Uses, OfNamespaces) {
  expect_boolean(
      {{"IN_APP { using Key = Flag; }", "app::Key"},
       {"IN_APP::inner { using Key = Flag; }", "app::inner::Key"},
       {"IN(app) { IN(inner) { using Key = Flag; } }", "app::inner::Key"},
       {"namespace app __attribute__((visibility(\"default\"))) { using Key = Flag; }", "app::Key"}});
}

TEST(Uses, OfFieldsThatLookLikeFunctions) {
  for (const std::string member : {"same(Flag) key;", "Flag same(key);", "nothing(x) Flag key;",
                                   "Flag key nothing(x);", "Flag (key);", "Flag make(), key;"}) {
    expect_boolean({{"struct Box { " + member + " };", "decltype(Box::key)"}});
    EXPECT_EQ(switched_column("", member), "item(id, key boolean)") << member;
  }
}

TEST(Uses, OfVariablesAndFunctions) {
  expect_boolean({{"constexpr Flag key KEEP = 0;", "decltype(key)"},
                  {"Flag other, key;", "decltype(key)"},
                  {"static union { Flag key; };", "decltype(key)"},
                  {"struct Two { Flag a, b; } two; auto [key, other] = two;", "decltype(key)"},
                  {"constexpr struct { Flag key; } box{};", "decltype(box.key)"},
                  {"extern Flag (*make)();", "decltype(make())"},
                  {"Flag MAKE();", "decltype(MAKE())"},
                  {"struct Box { static auto make() { return Flag(); } };", "decltype(Box::make())"},
                  {"struct Box {}; Flag operator-(Box);", "decltype(-Box())"},
                  {"struct Box { static Flag make(); }; template <class T> using Made = decltype(T::make());",
                   "Made<Box>"}});
}

TEST(Uses, OfConstants) {
  expect_one(
      {{"const int (k) = n;", "k"},
       {"constexpr int other{1}, k{n};", "k"},
       {"constexpr int a = 1, b = a < 2, k = n;", "k"},
       {"enum class Size { k = n }; using enum Size;", "k"},
       {"ENUM(Size) { k = n };", "k"},
       {"#define SIZES(one) one(k = n)\nenum Size { SIZES(same) };", "k"},
       {"enum Size {\n#include \"labels.inc\"\n};", "k"},
       {"constant int k() { return n; }", "k()"},
       {"struct Box { static constant int k() { return n; } };", "Box::k()"},
       {"struct Box { int j, k; constexpr Box(); }; constexpr Box::Box() : j{1}, k{n} {}", "Box().k"},
       {"struct Box { constexpr operator int(); }; constexpr Box::operator int() { return n; }", "Box()"},
       {"struct Box { static void run() noexcept(n == 1); };", "noexcept(Box::run())"}});
}

TEST(Uses, OfWhatIsUsedWithoutItsName) {
  const std::string bits = "enum class Bits { none };\n";
  expect_one({{bits + "template <class T> constexpr T operator~(T) { return T(n); }", "~Bits::none"},
              {bits + "#define FLIP(T) constexpr T operator~(T) { return T(n); }\nFLIP(Bits)", "~Bits::none"},
              {"#include <utility>\nstruct Box {};\n"
               "template <> struct std::tuple_size<Box> { static constexpr int value = n; };",
               "std::tuple_size_v<Box>"}});
}

TEST(Uses, OfOperatorsThatDoNotNameTheirOperands) {
  const std::string types = R"(
enum class Bits { none };
struct Box {};
using Alias = Bits;
struct Holder { using Inner = Bits; };
struct Maker { static Flag make(); };
struct Converted { constexpr Converted(Box) {} };
template <class T> concept Small = sizeof(T) < 8;
#define FLIP(T) constexpr int operator~(T) { return n; }
#define FLIP_TYPE(T) Flag operator~(T);
#define FLIP_AUTO(T) auto operator~(T) { return Maker::make(); }
)";
  const Cases parameters_and_operands = {
      {"Alias", "Bits()"},      {"Holder::Inner", "Bits()"}, {"decltype(Alias::none)", "Bits()"},
      {"Small auto", "Bits()"}, {"auto", "Bits()"},          {"Converted", "Box()"}};
  for (const auto& [parameter, operand] : parameters_and_operands) {
    expect_one({{types + "constexpr int operator~(" + parameter + ") { return n; }", "~" + operand}});
    expect_boolean({{types + "Flag operator~(" + parameter + ");", "decltype(~" + operand + ")"}});
  }
  expect_one({{types + "FLIP(Alias)", "~Bits()"}});
  for (const char* flip :
       {"FLIP_TYPE(Alias)", "FLIP_AUTO(Alias)", "auto operator~(Alias) { return Maker::make(); }"})
    expect_boolean({{types + flip, "decltype(~Bits())"}});
}

}  // namespace
}  // namespace mb::test
