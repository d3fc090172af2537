#pragma once

// The build's own compiler says where its standard library is, so that a scan reads the headers it does.

#include <map>
#include <string>

#include "sources/cache/stamp.hpp"
#include "sources/commands/flags.hpp"
#include "sources/installation.hpp"

namespace mb::sources {

struct Toolchain {
  std::string target;
  /// Its search path, with Clang's built-in headers in place of its own.
  Words folders;
  /// The compiler, and the folders that show another being installed beside it.
  std::map<std::string, Stamp> evidence;
};

void members(auto& visit, Toolchain& toolchain) {
  visit(toolchain.target, toolchain.folders, toolchain.evidence);
}

/// Asks the compiler unless `known` has an answer that still holds. One that is missing, or does not answer
/// as GCC and Clang do, gets Clang's defaults.
const Toolchain& find_toolchain(const Flags& flags, const Installation& installation,
                                std::map<std::string, Toolchain>& known);

/// Where an `#include` is looked for, after the folder of the file that has it.
struct SearchPath {
  Words folders;
  /// Those before this one are for `"name"` alone.
  std::size_t first_angled = 0;
  std::size_t first_system = 0;
  auto operator<=>(const SearchPath&) const = default;
};

/// Real paths, less the folders that are missing or repeated.
SearchPath search_path(const Flags& flags, const Toolchain& toolchain, const Installation& installation);

/// For Clang's driver: all but the macros, the search path and the forced includes.
Words language_arguments(const Flags& flags, const Toolchain& toolchain, const Installation& installation);
Words search_arguments(const SearchPath& path);

}  // namespace mb::sources
