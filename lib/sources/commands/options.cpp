#include "sources/commands/options.hpp"

#include <llvm/Config/llvm-config.h>

#include <algorithm>
#include <array>
#include <cstdint>
#include <initializer_list>
#include <unordered_map>

#if LLVM_VERSION_MAJOR >= 22
#define MB_CLANG_OPTIONS "clang/Options/Options.inc"
#else
#define MB_CLANG_OPTIONS "clang/Driver/Options.inc"
#endif

namespace mb::sources {
namespace {

// The table is written in terms of these names.
// NOLINTBEGIN(bugprone-macro-parentheses,misc-redundant-expression)
enum class Kind : std::uint8_t {
  Group,
  Input,
  Unknown,
  Flag,
  Joined,
  Values,
  Separate,
  RemainingArgs,
  RemainingArgsJoined,
  CommaJoined,
  MultiArg,
  JoinedOrSeparate,
  JoinedAndSeparate
};

enum Visibility : std::uint8_t {
  DefaultVis = 1,
  CLOption = 2,
  CC1Option = 4,
  CC1AsOption = 0,
  FlangOption = 0,
  FC1Option = 0,
  DXCOption = 0
};

/// An option's row in the table.
enum Id : std::int16_t {
  OPT_INVALID = -1,
#define OPTION(PREFIXES, NAME, ID, ...) OPT_##ID,
#include MB_CLANG_OPTIONS
#undef OPTION
};

/// Returns a different bit for each of `-`, `--` and `/`.
constexpr std::uint8_t bit_of(std::string_view prefix) {
  if (prefix.empty()) return 0;
  return prefix[0] == '/' ? 4 : prefix.size() == 2 ? 2 : 1;
}

#if LLVM_VERSION_MAJOR >= 20
namespace llvm {
struct StringTable {
  using Offset = unsigned;
  constexpr StringTable(const char* text) : text(text) {}
  const char* text;
};
}  // namespace llvm
#define OPTTABLE_STR_TABLE_CODE
#define OPTTABLE_PREFIXES_TABLE_CODE
#include MB_CLANG_OPTIONS
#undef OPTTABLE_STR_TABLE_CODE
#undef OPTTABLE_PREFIXES_TABLE_CODE

constexpr const char* spelling_of(unsigned offset) { return OptionStrTable.text + offset; }

/// The table has a count at this offset, and then that many prefixes.
constexpr std::uint8_t bits_of(unsigned offset) {
  std::uint8_t bits = 0;
  for (unsigned at = 1; at <= OptionPrefixesTable[offset]; ++at)
    bits |= bit_of(spelling_of(OptionPrefixesTable[offset + at]));
  return bits;
}
#else
namespace llvm {
using StringLiteral = const char*;
template <class Element>
struct ArrayRef {
  constexpr ArrayRef() = default;
  constexpr ArrayRef(std::initializer_list<Element> prefixes) {
    for (const Element prefix : prefixes) bits |= bit_of(prefix);
  }
  std::uint8_t bits = 0;
};
}  // namespace llvm
#define PREFIX(NAME, VALUE) constexpr llvm::ArrayRef<llvm::StringLiteral> NAME = VALUE;
#include MB_CLANG_OPTIONS
#undef PREFIX

constexpr const char* spelling_of(const char* spelling) { return spelling; }
constexpr std::uint8_t bits_of(llvm::ArrayRef<llvm::StringLiteral> prefixes) { return prefixes.bits; }
#endif

struct Option {
  /// The spelling starts with the option's first prefix. It is not a string_view, because measuring every
  /// spelling here would pass the compiler's limit on constexpr steps.
  const char* spelling;
  std::uint8_t prefixes;
  Kind kind;
  std::uint8_t visibility;
  /// For a MultiArg option, this many words follow.
  std::uint8_t count;
  Id alias;
};

constexpr Option options[] = {
#define OPTION(PREFIXES, NAME, ID, KIND, GROUP, ALIAS, ALIAS_VALUES, FLAGS, VISIBILITY, COUNT, ...) \
  {spelling_of(NAME), bits_of(PREFIXES), Kind::KIND, VISIBILITY, COUNT, OPT_##ALIAS},
#include MB_CLANG_OPTIONS
#undef OPTION
};
// NOLINTEND(bugprone-macro-parentheses,misc-redundant-expression)

std::string_view prefix_of(std::string_view word) {
  return word.substr(0, word.starts_with("--") ? 2 : word.starts_with('-') || word.starts_with('/') ? 1 : 0);
}

std::string_view hash_of(const Option& option) { return option.spelling + prefix_of(option.spelling).size(); }

bool takes_joined_value(Kind kind) {
  return kind == Kind::Joined || kind == Kind::CommaJoined || kind == Kind::JoinedOrSeparate ||
         kind == Kind::JoinedAndSeparate || kind == Kind::RemainingArgsJoined;
}

class Index {
 public:
  Index() {
    by_name_.reserve(std::size(options));
    for (const Option& option : options) {
      if (option.prefixes == 0 || option.visibility == 0) continue;
      const std::string_view name = hash_of(option);
      if (!takes_joined_value(option.kind)) {
        by_name_.emplace(name, &option);
      } else if (!name.empty()) {
        joined_[static_cast<unsigned char>(name[0])].emplace_back(name, &option);
      }
    }
  }

  /// Returns the longest option that the word spells, or null.
  const Option* find(std::string_view word, unsigned visibility) const {
    const std::string_view prefix = prefix_of(word);
    if (prefix.empty()) return nullptr;
    const std::string_view rest = word.substr(prefix.size());
    const auto fits = [&, bit = bit_of(prefix)](const Option* option) {
      return (option->prefixes & bit) != 0 && (option->visibility & visibility) != 0;
    };
    for (auto [at, end] = by_name_.equal_range(rest); at != end; ++at) {
      if (fits(at->second)) return at->second;
    }
    if (rest.empty()) return nullptr;
    Named longest;
    for (const Named& named : joined_[static_cast<unsigned char>(rest[0])]) {
      if (named.first.size() > longest.first.size() && rest.starts_with(named.first) && fits(named.second))
        longest = named;
    }
    return longest.second;
  }

 private:
  using Named = std::pair<std::string_view, const Option*>;

  std::unordered_multimap<std::string_view, const Option*> by_name_;
  /// These are the options whose value may follow in the same word, by their first letter.
  std::array<std::vector<Named>, 256> joined_;
};

std::size_t words_after(const Option& option, std::string_view joined_value) {
  switch (option.kind) {
    case Kind::Separate:
    case Kind::JoinedAndSeparate:
      return 1;
    case Kind::JoinedOrSeparate:
      return joined_value.empty() ? 1 : 0;
    case Kind::MultiArg:
      return option.count;
    case Kind::RemainingArgs:
    case Kind::RemainingArgsJoined:
      return SIZE_MAX;
    default:
      return 0;
  }
}

}  // namespace

std::vector<Argument> parse_arguments(std::span<const std::string> words, DriverMode mode) {
  static const Index index;
  const unsigned visibility = mode == DriverMode::cl    ? CLOption
                              : mode == DriverMode::gcc ? DefaultVis
                                                        : DefaultVis | CC1Option;
  std::vector<Argument> arguments;
  arguments.reserve(words.size());
  while (!words.empty()) {
    const std::string_view word = words.front();
    Argument& argument = arguments.emplace_back(Argument{.words = words.first(1)});
    if (const Option* option = index.find(word, visibility)) {
      argument.value = word.substr(prefix_of(word).size() + hash_of(*option).size());
      argument.words = words.first(1 + std::min(words_after(*option, argument.value), words.size() - 1));
      if (argument.words.size() > 1) argument.value = argument.words.back();
      while (option->alias != OPT_INVALID) option = &options[option->alias];
      argument.option = option->spelling;
    }
    words = words.subspan(argument.words.size());
  }
  return arguments;
}

}  // namespace mb::sources
