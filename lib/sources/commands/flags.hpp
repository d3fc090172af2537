#pragma once

// The one place that repairs compile flags. It keeps those that can change what a declaration means and drops
// the rest, so no flag of the user's can make a scan write a file, load a plugin or fail on a warning.

#include <compare>
#include <map>
#include <string>

#include "sources/commands/command_words.hpp"

namespace mb::sources {

/// The flags of one compile command that matter to a scan. Every folder is absolute.
struct Flags {
  /// The compiler is a name to look for on PATH, or an absolute path. If it is empty, Clang's defaults apply.
  std::string compiler;
  /// These flags decide the compiler's built-in search path and its target.
  Words toolchain;
  /// These flags choose the standard, the machine and the language features.
  Words language;
  /// This maps each macro's name to its last `-D` or `-U`.
  std::map<std::string, std::string> macros;
  Words quote_folders;
  Words folders;
  Words system_folders;
  Words last_folders;
  /// These are the forced includes: the files of `-imacros` and `-include`.
  Words forced;
  /// This names a response or configuration file that is missing, and whose flags are therefore unknown.
  std::string missing_response_file;
  /// This names the file of `-include-pch` if its header was not found, so that its macros are unknown.
  std::string opaque_pch;
  auto operator<=>(const Flags&) const = default;
};

struct Compilation {
  Flags flags;
  /// This is false for C, assembly, CUDA and the like.
  bool is_cpp = false;
  /// This is the precompiled header that the command writes, or empty when it compiles no header.
  std::string pch;
};

/// Whether a program is named as C and C++ compilers are.
bool is_compiler_name(std::string_view program);

/// `command` starts with the compiler, or a launcher such as ccache.
Compilation read_command(const Words& command, const std::string& folder, const std::string& file,
                         ResponseFiles& files);

/// Adds flags that the user gave to mb. Flags that mb does not know go to Clang unchanged.
void add_own_flags(Flags& flags, const Words& words, const std::string& folder, ResponseFiles& files);

}  // namespace mb::sources
