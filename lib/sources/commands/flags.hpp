#pragma once

// The one place that repairs compile flags. It keeps those that can change what a declaration means and drops
// the rest, so no flag of the user's can make a scan write a file, load a plugin or fail on a warning.

#include <compare>
#include <map>
#include <string>

#include "sources/commands/command_words.hpp"

namespace mb::sources {

/// Every folder in it is absolute.
struct Flags {
  /// A name to look for on PATH, or an absolute path; empty for Clang's own defaults.
  std::string compiler;
  /// What decides the compiler's built-in search path and target.
  Words toolchain;
  /// The standard, the machine and language features.
  Words language;
  /// By macro name, the `-D` or `-U` that came last.
  std::map<std::string, std::string> macros;
  Words quote_folders;
  Words folders;
  Words system_folders;
  Words last_folders;
  /// The files of `-imacros` and `-include`.
  Words forced;
  /// A response or configuration file that is not there, whose flags are therefore unknown.
  std::string missing_response_file;
  /// The file of `-include-pch`, while the header behind it, and so what it defines, is unknown.
  std::string opaque_pch;
  auto operator<=>(const Flags&) const = default;
};

struct Compilation {
  Flags flags;
  /// Otherwise C, assembly, CUDA or the like.
  bool is_cpp = false;
  /// The precompiled header that it writes; empty when it compiles no header.
  std::string pch;
};

/// Whether a program is named as C and C++ compilers are.
bool is_compiler_name(std::string_view program);

/// `command` starts with the compiler, or a launcher such as ccache.
Compilation read_command(const Words& command, const std::string& folder, const std::string& file,
                         ResponseFiles& files);

/// Adds flags that the user gave to mb. Those that it does not know go to Clang as they are.
void add_own_flags(Flags& flags, const Words& words, const std::string& folder, ResponseFiles& files);

}  // namespace mb::sources
