#include "sources/commands/flags.hpp"

#include <algorithm>
#include <initializer_list>
#include <iterator>
#include <span>
#include <utility>

#include "sources/commands/options.hpp"
#include "sources/paths.hpp"
#include "support/files.hpp"
#include "support/process.hpp"
#include "support/text.hpp"
#include "support/words.hpp"

namespace mb::sources {
namespace {

bool starts_with_any(std::string_view word, std::initializer_list<std::string_view> prefixes) {
  return std::ranges::any_of(prefixes, [&](std::string_view prefix) { return word.starts_with(prefix); });
}

/// Whether the flag sets a macro, or decides whether a declaration parses.
bool is_language_feature(std::string_view word) {
  if (!word.starts_with("-f")) return false;
  const std::string_view feature = word.substr(word.starts_with("-fno-") ? 5 : 2);
  return is_one_of(feature, {"exceptions",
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
         starts_with_any(word, {"-fconstexpr-depth=", "-fconstexpr-steps=", "-ftemplate-depth",
                                "-fbracket-depth=", "-fopenmp="});
}

/// Intel's compilers also take a processor after `-x`, as in `-xHost`.
bool is_language(std::string_view name) {
  return is_one_of(name, {"none", "c", "c-header", "cpp-output", "cu", "cl", "clcpp", "ir", "ast"}) ||
         starts_with_any(name, {"c++", "objective-c", "assembler", "cuda", "hip", "f77", "f95"});
}

/// Whether the option would write a file, load one that only the build's compiler can, or fail on a warning.
bool is_unwanted(const Argument& argument) {
  const std::string_view option = argument.option.empty() ? argument.words.front() : argument.option;
  return is_one_of(option, {"-c", "-Xlinker", "-Xassembler", "-mllvm", "--param", "-load", "-add-plugin",
                            "-serialize-diagnostics", "-emit-pch", "-fcoroutines", "-fconcepts"}) ||
         starts_with_any(option, {"-M", "-W", "-save-temps", "-fmodule", "-fdeps-"});
}

DriverMode dialect_of(std::span<const std::string> words, DriverMode otherwise) {
  for (const std::string& word : words) {
    if (word.starts_with("--driver-mode="))
      otherwise = word == "--driver-mode=cl" ? DriverMode::cl : DriverMode::gcc;
  }
  return otherwise;
}

class FlagReader {
 public:
  FlagReader(Flags& flags, std::string folder, ResponseFiles& files, bool keep_unknown)
      : flags_(flags), folder_(std::move(folder)), files_(files), keep_unknown_(keep_unknown) {}

  /// This is the value of `-x`.
  std::string language;
  /// This is the value of `-o`, as it was written.
  std::string output;

  /// `program` is the compiler, beside which its configuration files lie.
  void read(std::span<const std::string> words, DriverMode mode, const std::string& program) {
    std::vector<Argument> arguments = parse_arguments(words, mode);
    Words configured = read_option_files(arguments, program);
    if (!configured.empty()) {
      configured.insert(configured.end(), words.begin(), words.end());
      mode = dialect_of(configured, mode);
      arguments = parse_arguments(configured, mode);
    }
    is_cl_ = mode == DriverMode::cl;
    if (is_cl_) flags_.language.emplace_back("-fms-extensions");
    read(arguments, mode);
    // A driver passes these options on after its own.
    for (const auto& [passed, reader] :
         {std::pair(&for_driver_, DriverMode::gcc), std::pair(&for_front_end_, DriverMode::front_end)}) {
      const Words taken = std::move(*passed);
      read(parse_arguments(taken, reader), reader);
    }
    std::ranges::move(prefixed_folders_, std::back_inserter(flags_.folders));
  }

 private:
  /// Returns the words of Clang's `--config` and of nvcc's `--options-file`, which come before the command's
  /// own.
  Words read_option_files(const std::vector<Argument>& arguments, const std::string& program) {
    Words words;
    for (const Argument& argument : arguments) {
      const std::string& word = argument.words.front();
      Words read;
      if (argument.option == "--config=") {
        read = files_.read_config(std::string(argument.value), folder_, config_folders(arguments, program));
      } else if (word == "--options-file" && &argument != &arguments.back()) {
        read = files_.expand({"@" + std::next(&argument)->words.front()}, folder_);
      }
      std::ranges::move(read, std::back_inserter(words));
    }
    return words;
  }

  Words config_folders(const std::vector<Argument>& arguments, const std::string& program) const {
    Words folders;
    for (const std::string_view option : {"--config-user-dir=", "--config-system-dir="}) {
      for (const Argument& argument : arguments) {
        if (argument.option == option) folders.push_back(joined(folder_, argument.value));
      }
    }
    if (const auto found = find_program(program)) {
      folders.emplace_back(folder_of(real_path(found->string())));
      folders.push_back(found->parent_path().string());
    }
    folders.push_back(folder_);
    return folders;
  }

  void read(const std::vector<Argument>& arguments, DriverMode mode) {
    // These options apply to the whole command, wherever they are in it.
    for (const Argument& argument : arguments) {
      if (argument.option == "-working-directory") folder_ = joined(folder_, argument.value);
    }
    for (const Argument& argument : arguments) {
      if (is_one_of(argument.option, {"--sysroot=", "-isysroot"})) sysroot_ = joined(folder_, argument.value);
    }
    for (const Argument& argument : arguments) {
      const bool understood = read_macro(argument) || read_folder(argument) || read_file(argument) ||
                              pass_on(argument) || is_unwanted(argument) || read_toolchain(argument) ||
                              (mode == DriverMode::cl ? read_cl(argument) : read_language(argument));
      if (understood || !keep_unknown_ || mode == DriverMode::cl) continue;
      // The file name in `-Wp,-MD,file` is not a flag.
      if (mode == DriverMode::front_end && argument.option.empty()) continue;
      for (const std::string& word : argument.words) {
        if (mode == DriverMode::front_end) flags_.language.emplace_back("-Xclang");
        flags_.language.push_back(word);
      }
    }
  }

  void define(std::string macro) {
    // cl takes `#` for `=`.
    if (const std::size_t end = macro.find_first_of("=#"); is_cl_ && end != std::string::npos)
      macro[end] = '=';
    flags_.macros[macro.substr(0, macro.find_first_of("=("))] = "-D" + macro;
  }

  bool read_macro(const Argument& argument) {
    if (argument.option != "-D" && argument.option != "-U") return false;
    if (argument.value.empty()) return true;
    if (argument.option == "-D") {
      define(std::string(argument.value));
    } else {
      flags_.macros[std::string(argument.value)] = "-U" + std::string(argument.value);
    }
    return true;
  }

  void add_folder(Words& folders, std::string_view folder) const {
    for (const std::string_view sysroot : {"=", "$SYSROOT"}) {
      if (!folder.starts_with(sysroot)) continue;
      folders.push_back(joined(folder_, sysroot_ + std::string(folder.substr(sysroot.size()))));
      return;
    }
    if (!folder.empty()) folders.push_back(joined(folder_, folder));
  }

  bool read_folder(const Argument& argument) {
    const auto& [option, value, words] = argument;
    if (option == "-I") {
      add_folder(flags_.folders, value);
    } else if (is_one_of(option, {"-isystem", "-cxx-isystem", "-stdlib++-isystem", "/imsvc",
                                  "-internal-isystem", "-internal-externc-isystem"})) {
      add_folder(flags_.system_folders, value);
    } else if (option == "-iwithsysroot") {
      add_folder(flags_.system_folders, (value.starts_with('/') ? sysroot_ : "") + std::string(value));
    } else if (option == "-iquote") {
      add_folder(flags_.quote_folders, value);
    } else if (option == "-idirafter" || option == "-isystem-after") {
      add_folder(flags_.last_folders, value);
    } else if (option == "-iprefix") {
      prefix_ = value;
    } else if (option == "-iwithprefix") {
      add_folder(flags_.last_folders, prefix_ + std::string(value));
    } else if (option == "-iwithprefixbefore") {
      add_folder(prefixed_folders_, prefix_ + std::string(value));
    } else if (option == "-I-") {
      std::ranges::move(std::exchange(flags_.folders, {}), std::back_inserter(flags_.quote_folders));
    } else {
      return option == "-working-directory";
    }
    return true;
  }

  bool read_file(const Argument& argument) {
    const auto& [option, value, words] = argument;
    if (option == "-include" || option == "-imacros") {
      // The working folder comes first, and then the search path.
      std::error_code ignored;
      const std::string here = joined(folder_, value);
      const auto place = option == "-imacros" ? flags_.forced.begin() + macro_files_++ : flags_.forced.end();
      flags_.forced.emplace(place, fs::is_regular_file(here, ignored) ? here : value);
    } else if (option == "-include-pch") {
      flags_.opaque_pch = joined(folder_, value);
    } else if (option == "-o") {
      output = value;
    } else if (option.empty() && words.front().starts_with('@')) {
      flags_.missing_response_file = joined(folder_, words.front().substr(1));
    } else {
      return option.starts_with("--config");
    }
    return true;
  }

  bool pass_on(const Argument& argument) {
    const auto& [option, value, words] = argument;
    constexpr std::string_view for_host = "-Xcompiler=";
    if (option == "-Wp,") {
      std::ranges::move(split(value, ','), std::back_inserter(for_front_end_));
    } else if (option == "-Xclang" || option == "-Xpreprocessor") {
      for_front_end_.emplace_back(value);
    } else if (is_one_of(option, {"/clang:", "-Xarch_host", "-Xarch_"})) {
      for_driver_.emplace_back(value);
    } else if (words.front().starts_with(for_host)) {
      std::ranges::move(split(words.front().substr(for_host.size()), ','), std::back_inserter(for_driver_));
    } else {
      return false;
    }
    return true;
  }

  bool read_toolchain(const Argument& argument) {
    // The headers of a Windows target are not at hand.
    if (is_cl_) return false;
    const auto& [option, value, words] = argument;
    if (option == "--sysroot=" || option == "-isysroot") {
      flags_.toolchain.push_back("--sysroot=" + joined(folder_, value));
    } else if (option == "--gcc-toolchain=" || option == "--gcc-install-dir=") {
      flags_.toolchain.push_back(std::string(option) + joined(folder_, value));
    } else if (option == "--target=" || option == "-stdlib=") {
      // Clang looks for a configuration file by the target's name, and a path would choose that file.
      if (value.find('/') == std::string_view::npos)
        flags_.toolchain.push_back(std::string(option).append(value));
    } else if (is_one_of(option, {"-nostdinc", "-nostdinc++", "-nostdlibinc"})) {
      flags_.toolchain.emplace_back(option);
    } else if (is_one_of(option, {"-m32", "-m64", "-mx32"})) {
      flags_.toolchain.emplace_back(option);
      flags_.language.emplace_back(option);
    } else {
      return false;
    }
    return true;
  }

  bool read_language(const Argument& argument) {
    const auto& [option, value, words] = argument;
    const std::string& word = words.front();
    if (option == "-std=") {
      if (value.find("++") != std::string::npos) flags_.language.push_back("-std=" + std::string(value));
    } else if (option == "-x") {
      if (is_language(value)) language = value;
    } else if (is_one_of(option, {"-O", "-O0", "-O4", "-Ofast"})) {
      // Only the macro __OPTIMIZE__ shows the level, so all levels but one are alike.
      std::erase(flags_.language, "-O2");
      if (option != "-O0" && value != "0") flags_.language.emplace_back("-O2");
    } else if (word.starts_with("-fconstexpr-ops-limit=")) {
      flags_.language.push_back("-fconstexpr-steps" + word.substr(word.find('=')));
    } else if (words.size() == 1 &&
               (word.starts_with("-m") || word == "-pthread" || is_language_feature(word))) {
      flags_.language.push_back(word);
    } else {
      return false;
    }
    return true;
  }

  bool read_cl(const Argument& argument) {
    const auto& [option, value, words] = argument;
    if (option == "/std:") {
      const bool newest = value == "c++latest" || value == "c++23preview";
      if (value.starts_with("c++"))
        flags_.language.push_back("-std=" + std::string(newest ? "c++23" : value));
    } else if (is_one_of(option, {"/TP", "/Tp", "/TC", "/Tc"})) {
      language = option == "/TP" || option == "/Tp" ? "c++" : "c";
    } else if (is_one_of(option, {"/MD", "/MDd", "/MT", "/MTd", "/LDd"})) {
      // The choice of a runtime library defines these.
      flags_.macros.try_emplace("_MT", "-D_MT");
      if (option.starts_with("/MD")) flags_.macros.try_emplace("_DLL", "-D_DLL");
      if (option.ends_with('d')) flags_.macros.try_emplace("_DEBUG", "-D_DEBUG");
    } else if (is_one_of(option, {"-funsigned-char", "-fchar8_t", "-fno-char8_t"})) {
      flags_.language.emplace_back(option);
    } else if (option == "-x") {
      return read_language(argument);
    } else {
      return false;
    }
    return true;
  }

  Flags& flags_;
  std::string folder_;
  ResponseFiles& files_;
  bool keep_unknown_;
  bool is_cl_ = false;
  std::string sysroot_;
  std::string prefix_;
  /// These folders are searched after every `-I`.
  Words prefixed_folders_;
  /// Every `-imacros` is read before any `-include`.
  std::ptrdiff_t macro_files_ = 0;
  Words for_driver_;
  Words for_front_end_;
};

/// Whether the word is a launcher, or a variable that is set for the command.
bool precedes_compiler(const std::string& word) {
  return is_one_of(file_name_of(word),
                   {"env", "ccache", "sccache", "distcc", "icecc", "buildcache", "gomacc"}) ||
         (word.find('=') < word.find('/') && !word.starts_with('-'));
}

/// A variable that is set for the command may add to its search path.
void read_variable(const std::string& word, const std::string& folder, Flags& flags) {
  const std::string_view name = std::string_view(word).substr(0, word.find('=') + 1);
  if (name != "CPATH=" && name != "CPLUS_INCLUDE_PATH=") return;
  for (const std::string& path : split(word.substr(name.size()), ':'))
    (name == "CPATH=" ? flags.folders : flags.system_folders).push_back(joined(folder, path));
}

}  // namespace

bool is_compiler_name(std::string_view program) {
  const std::string name = lower_case(file_name_of(program));
  return std::ranges::any_of(std::initializer_list<const char*>{"++", "cc", "clang", "cxx", "icx", "icp"},
                             [&](const char* part) { return name.find(part) != std::string::npos; });
}

Compilation read_command(const Words& command, const std::string& folder, const std::string& file,
                         ResponseFiles& files) {
  const auto first = std::ranges::find_if_not(command, precedes_compiler);
  const bool has_program = first != command.end() && !first->starts_with('-');
  std::string program = has_program ? *first : "";
  if (program.find('/') != std::string::npos) program = joined(folder, program);
  const std::span<const std::string> rest(has_program ? first + 1 : first, command.end());
  const std::string name = lower_case(file_name_of(program));
  const bool named_cl = is_one_of(name, {"cl", "cl.exe", "icl", "icl.exe", "icx-cl", "icx-cl.exe"}) ||
                        name.starts_with("clang-cl");
  const DriverMode mode = dialect_of(rest, named_cl ? DriverMode::cl : DriverMode::gcc);

  Compilation compilation;
  FlagReader reader(compilation.flags, folder, files, false);
  reader.read(rest, mode, program);
  for (auto word = command.begin(); word != first; ++word) read_variable(*word, folder, compilation.flags);

  const std::string& language = reader.language;
  const bool by_extension = language.empty() || language == "none";
  const FileKind kind = kind_of(file);
  // A C++ driver compiles `.c` as C++.
  const bool is_cpp_driver = name.find("++") != std::string::npos || holds(rest, "--driver-mode=g++");
  compilation.is_cpp = by_extension
                           ? kind == FileKind::cpp_source ||
                                 (extension_of(file) == "c" && is_cpp_driver && mode != DriverMode::cl)
                           : language == "c++" || language == "c++-module";
  if (by_extension ? kind == FileKind::header : language == "c++-header")
    compilation.pch = joined(folder, reader.output.empty() ? file + ".gch" : reader.output);
  // An assembler or the like would not understand being asked for its search path.
  if (mode == DriverMode::gcc && !named_cl && name != "nvcc" &&
      (compilation.is_cpp || is_compiler_name(name)))
    compilation.flags.compiler = std::move(program);
  return compilation;
}

void add_own_flags(Flags& flags, const Words& words, const std::string& folder, ResponseFiles& files) {
  if (!words.empty())
    FlagReader(flags, folder, files, true).read(words, dialect_of(words, DriverMode::gcc), flags.compiler);
}

}  // namespace mb::sources
