#pragma once

// Asks the build's own compiler for its target and its search path, so that a scan reads the same standard
// library as the build.

#include <map>
#include <string>

#include "sources/cache/stamp.hpp"
#include "sources/commands/flags.hpp"
#include "sources/installation.hpp"

namespace mb::sources {

struct Toolchain {
  std::string target;
  /// This is the compiler's search path, with Clang's built-in headers in place of its own.
  Words folders;
  /// These are the stamps of the compiler, and of the folders that change when another version is installed.
  std::map<std::string, Stamp> input_stamps;
};

void members(auto& visit, Toolchain& toolchain) {
  visit(toolchain.target, toolchain.folders, toolchain.input_stamps);
}

/// Runs the compiler, unless `known` has an answer that is up to date. A compiler that is missing, or that
/// does not answer as GCC and Clang do, gets Clang's defaults.
const Toolchain& find_toolchain(const Flags& flags, const Installation& installation,
                                std::map<std::string, Toolchain>& known);

/// Where an `#include` is looked for, after the folder of the file that has it.
struct SearchPath {
  Words folders;
  /// The folders before this index are searched only for `#include "name"`.
  std::size_t first_angled = 0;
  std::size_t first_system = 0;
  auto operator<=>(const SearchPath&) const = default;
};

/// Returns the search path as real paths, without the folders that are missing or repeated.
SearchPath search_path(const Flags& flags, const Toolchain& toolchain, const Installation& installation);

/// Returns the arguments for Clang's driver, except the macros, the search path and the forced includes.
Words language_arguments(const Flags& flags, const Toolchain& toolchain, const Installation& installation);
Words search_arguments(const SearchPath& path);

}  // namespace mb::sources
