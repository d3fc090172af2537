#pragma once

// Finds and reads compile_commands.json, and reduces each command to the flags that a scan needs.

#include <memory>
#include <string>
#include <vector>

#include "sources/commands/flags.hpp"
#include "sources/scan.hpp"

namespace mb::sources {

struct CompileCommand {
  /// The source's path is absolute. The file need not exist.
  std::string file;
  /// This is the command as the database has it, for messages.
  std::string text;
  /// Commands with equal flags share one Flags.
  std::shared_ptr<const Flags> flags;
  bool is_cpp = true;
};

struct Build {
  /// The commands are sorted, so that their order does not depend on the database's.
  std::vector<CompileCommand> commands;
  /// This is the real path of the build folder. It is empty when there is none, or in an in-source build.
  std::string folder;
  /// These flags are for a file that has no command near it.
  std::shared_ptr<const Flags> default_flags;
  /// Every scan reports these warnings about the database, whether or not its result comes from the cache.
  std::vector<Diagnostic> warnings;
  /// These are the stamps of the database and of the response files, from before they were read.
  std::map<std::string, Stamp> input_stamps;
};

/// Returns the database that the request names, or else the first in the usual places, or else an empty path.
fs::path find_database(const ScanRequest& request);

/// Returns what Build::folder would be, for a command that scans nothing and so needs no database.
std::string find_build_folder(const ScanRequest& request);

/// Reads the database. Under ScanRequest::fixed_flags there are no commands, only the default flags.
/// Throws when the commands compile another copy of the project.
Build load_build(const ScanRequest& request);

/// `folder` is where a relative `directory` starts, and `name` is for messages.
std::vector<CompileCommand> parse_database(std::string_view text, const std::string& folder,
                                           const std::string& name, const Words& extra_flags,
                                           ResponseFiles& responses);

}  // namespace mb::sources
