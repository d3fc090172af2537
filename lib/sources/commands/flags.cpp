#include "sources/commands/flags.hpp"

#include <algorithm>
#include <initializer_list>
#include <optional>
#include <span>

#include "sources/paths.hpp"
#include "support/files.hpp"
#include "support/text.hpp"

namespace mb::sources {
namespace {

using Views = std::initializer_list<std::string_view>;

bool among(std::string_view word, Views words) { return std::ranges::find(words, word) != words.end(); }

bool starts_with_any(std::string_view word, Views prefixes) {
  return std::ranges::any_of(prefixes, [&](std::string_view prefix) { return word.starts_with(prefix); });
}

/// Features that set a macro or decide whether a declaration parses.
bool is_language_feature(std::string_view word) {
  if (!word.starts_with("-f")) return false;
  const std::string_view feature = word.substr(word.starts_with("-fno-") ? 5 : 2);
  return among(feature, {"exceptions",
                         "cxx-exceptions",
                         "rtti",
                         "signed-char",
                         "unsigned-char",
                         "char8_t",
                         "short-enums",
                         "short-wchar",
                         "ms-extensions",
                         "ms-compatibility",
                         "declspec",
                         "delayed-template-parsing",
                         "PIC",
                         "pic",
                         "PIE",
                         "pie",
                         "fast-math",
                         "finite-math-only",
                         "gnu-keywords",
                         "operator-names",
                         "access-control",
                         "sized-deallocation",
                         "aligned-new",
                         "aligned-allocation",
                         "blocks",
                         "freestanding",
                         "experimental-library",
                         "openmp",
                         "dollars-in-identifiers"}) ||
         starts_with_any(
             word, {"-fconstexpr-depth=", "-fconstexpr-steps=", "-ftemplate-depth", "-fbracket-depth="});
}

class Reader {
 public:
  Reader(Flags& flags, std::string folder, bool keep_unknown)
      : flags_(flags), folder_(std::move(folder)), keep_unknown_(keep_unknown) {}

  /// What `-x` named.
  std::string language;

  void read(std::span<const std::string> words) {
    words_ = unwrapped(words);
    for (at_ = 0; at_ < words_.size(); ++at_) {
      if (!skip() && !read_preprocessor() && !read_toolchain() && !read_language() && keep_unknown_) {
        flags_.language.push_back(words_[at_]);
      }
    }
  }

 private:
  /// `-Xclang -include -Xclang x.h` and `-Wp,-DX` say the same as the plain flags.
  Words unwrapped(std::span<const std::string> words) const {
    Words plain;
    for (const std::string& word : words) {
      if (word.starts_with("-Wp,")) {
        for (std::string& part : split(word.substr(4), ',')) plain.push_back(std::move(part));
      } else if (keep_unknown_ || !among(word, {"-Xclang", "-Xpreprocessor"})) {
        plain.push_back(word);
      }
    }
    return plain;
  }

  /// The value of an option that has it joined, after `=`, or as the next word.
  std::optional<std::string> value(Views names) {
    const std::string& word = words_[at_];
    for (const std::string_view name : names) {
      if (!word.starts_with(name)) continue;
      if (word.size() == name.size()) return at_ + 1 < words_.size() ? words_[++at_] : "";
      if (!name.starts_with("--")) return word.substr(name.size());
      if (word[name.size()] == '=') return word.substr(name.size() + 1);
    }
    return std::nullopt;
  }

  bool skip() {
    const std::string& word = words_[at_];
    if (word.starts_with('@')) flags_.missing_response_file = joined(folder_, word.substr(1));
    if (among(word, {"-o", "-MF", "-MT", "-MQ", "-MJ", "-include-pch", "-Xlinker", "-Xassembler", "-mllvm",
                     "--param", "-load", "-add-plugin", "--serialize-diagnostics"})) {
      ++at_;
      return true;
    }
    return starts_with_any(word, {"@", "-M", "-W", "-save-temps", "-fmodule", "-fdeps-"}) || word == "-c";
  }

  void add_folder(Words& folders, const std::string& folder) const {
    // A leading `=` stands for the sysroot.
    const std::string path = folder.starts_with('=') ? sysroot_ + folder.substr(1) : folder;
    if (!path.empty() && path != "-") folders.push_back(joined(folder_, path));
  }

  bool read_preprocessor() {
    if (const auto macro = value({"-D", "--define-macro"})) {
      if (!macro->empty()) flags_.macros[macro->substr(0, macro->find_first_of("=("))] = "-D" + *macro;
    } else if (const auto name = value({"-U", "--undefine-macro"})) {
      if (!name->empty()) flags_.macros[*name] = "-U" + *name;
    } else if (const auto folder = value({"-I", "--include-directory"})) {
      add_folder(flags_.folders, *folder);
    } else if (const auto system = value({"-isystem", "-cxx-isystem"})) {
      add_folder(flags_.system_folders, *system);
    } else if (const auto quote = value({"-iquote"})) {
      add_folder(flags_.quote_folders, *quote);
    } else if (const auto last = value({"-idirafter"})) {
      add_folder(flags_.last_folders, *last);
    } else if (const auto file = value({"-include", "--include", "-imacros"})) {
      // The working folder comes first, and then the search path.
      std::error_code ignored;
      const std::string here = joined(folder_, *file);
      flags_.forced.push_back(fs::is_regular_file(here, ignored) ? here : *file);
    } else {
      return false;
    }
    return true;
  }

  bool read_toolchain() {
    const std::string& word = words_[at_];
    if (const auto sysroot = value({"--sysroot", "-isysroot"})) {
      sysroot_ = joined(folder_, *sysroot);
      flags_.toolchain.push_back("--sysroot=" + sysroot_);
    } else if (const auto target = value({"--target", "-target"})) {
      flags_.toolchain.push_back("--target=" + *target);
    } else if (const auto prefix = value({"--gcc-toolchain"})) {
      flags_.toolchain.push_back("--gcc-toolchain=" + joined(folder_, *prefix));
    } else if (const auto folder = value({"--gcc-install-dir"})) {
      flags_.toolchain.push_back("--gcc-install-dir=" + joined(folder_, *folder));
    } else if (starts_with_any(word, {"-stdlib=", "-nostdinc", "-nostdlibinc"})) {
      flags_.toolchain.push_back(word);
    } else if (among(word, {"-m32", "-m64", "-mx32"})) {
      flags_.toolchain.push_back(word);
      flags_.language.push_back(word);
    } else {
      return false;
    }
    return true;
  }

  bool read_language() {
    const std::string& word = words_[at_];
    if (const auto standard = value({"-std=", "--std"})) {
      if (standard->find("++") != std::string::npos) flags_.language.push_back("-std=" + *standard);
    } else if (const auto named = value({"-x"})) {
      language = *named;
    } else if (word.starts_with("-O")) {
      // Only the macro __OPTIMIZE__ shows the level, so all levels but one are alike.
      std::erase(flags_.language, "-O2");
      if (word != "-O0") flags_.language.emplace_back("-O2");
    } else if (word.starts_with("-fconstexpr-ops-limit=")) {
      flags_.language.push_back("-fconstexpr-steps" + word.substr(word.find('=')));
    } else if (word == "-fcoroutines" || word == "-fconcepts") {
      return true;
    } else if (word.starts_with("-m") || word == "-pthread" || is_language_feature(word)) {
      flags_.language.push_back(word);
    } else {
      return false;
    }
    return true;
  }

  Flags& flags_;
  std::string folder_;
  bool keep_unknown_;
  Words words_;
  std::size_t at_ = 0;
  std::string sysroot_;
};

/// The flags of cl and clang-cl that matter, as GCC spells them.
Words from_msvc(std::span<const std::string> words) {
  static const std::vector<std::pair<std::string_view, std::string_view>> spellings = {
      {"std:c++latest", "-std=c++23"},
      {"std:", "-std="},
      {"external:I", "-isystem"},
      {"imsvc", "-isystem"},
      {"FI", "-include"},
      {"D", "-D"},
      {"U", "-U"},
      {"I", "-I"}};
  Words plain = {"-fms-extensions"};
  for (const std::string& word : words) {
    const bool is_value = among(plain.back(), {"-isystem", "-include", "-D", "-U", "-I"});
    if (is_value) plain.push_back(word);
    if (is_value || word.find_first_of("/-") != 0) continue;
    const auto found = std::ranges::find_if(
        spellings, [&](const auto& spelling) { return word.substr(1).starts_with(spelling.first); });
    if (found != spellings.end())
      plain.push_back(std::string(found->second) + word.substr(1 + found->first.size()));
  }
  return plain;
}

/// A launcher, or a variable that is set for the command.
bool precedes_compiler(const std::string& word) {
  return among(file_name_of(word), {"env", "ccache", "sccache", "distcc", "icecc", "buildcache", "gomacc"}) ||
         (word.find('=') < word.find('/') && !word.starts_with('-'));
}

}  // namespace

Compilation read_command(const Words& command, const std::string& folder, const std::string& file) {
  auto word = std::ranges::find_if_not(command, precedes_compiler);
  Compilation compilation;
  std::string program;
  if (word != command.end() && !word->starts_with('-')) program = *word++;
  const std::string name = lower_case(file_name_of(program));
  const bool msvc = among(name, {"cl", "cl.exe"}) || name.starts_with("clang-cl");
  if (!msvc && name != "nvcc") {
    compilation.flags.compiler = program.find('/') == std::string::npos ? program : joined(folder, program);
  }
  Reader reader(compilation.flags, folder, false);
  const std::span<const std::string> rest(word, command.end());
  msvc ? reader.read(from_msvc(rest)) : reader.read(rest);

  if (!reader.language.empty() && reader.language != "none") {
    compilation.is_cpp = reader.language == "c++" || reader.language == "c++-module";
  } else {
    // A C++ driver compiles `.c` as C++.
    compilation.is_cpp = kind_of(file) == FileKind::cpp_source ||
                         (extension_of(file) == "c" && name.find("++") != std::string::npos);
  }
  // An assembler or the like would not understand being asked for its search path.
  const bool is_c_driver = name.find("cc") != std::string::npos || name.find("clang") != std::string::npos ||
                           name.find("++") != std::string::npos;
  if (!compilation.is_cpp && !is_c_driver) compilation.flags.compiler.clear();
  return compilation;
}

void add_own_flags(Flags& flags, const Words& words, const std::string& folder) {
  Reader(flags, folder, true).read(words);
}

}  // namespace mb::sources
