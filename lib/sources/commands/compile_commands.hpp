#pragma once

#include <memory>
#include <string>
#include <vector>

#include "sources/commands/flags.hpp"
#include "sources/scan.hpp"

namespace mb::sources {

struct CompileCommand {
  /// Absolute. It need not exist.
  std::string file;
  /// As the database has it, for messages.
  std::string text;
  /// Commands with equal flags share them.
  std::shared_ptr<const Flags> flags;
  bool is_cpp = true;
};

struct Build {
  /// In an order that does not depend on the database's.
  std::vector<CompileCommand> commands;
  /// The real path of the build folder; empty when there is none, or when the sources live in it.
  std::string folder;
  /// For a file that no command is near to.
  std::shared_ptr<const Flags> default_flags;
  /// About the database. Every scan reports them, whether or not its result comes from the cache.
  std::vector<Diagnostic> warnings;
  /// The stamps of the database and of the response files, from before they were read.
  std::map<std::string, Stamp> evidence;
};

/// The compilation database that the request names, or the first in the usual places; empty for none.
fs::path find_database(const ScanRequest& request);

/// Build::folder, for a command that scans nothing and so needs no database.
std::string find_build_folder(const ScanRequest& request);

/// Reads the database. Under ScanRequest::fixed_flags there are no commands, only the default flags.
/// Throws when the commands compile another copy of the project.
Build load_build(const ScanRequest& request);

/// `folder` is where a relative `directory` starts, and `name` is for messages.
std::vector<CompileCommand> parse_database(std::string_view text, const std::string& folder,
                                           const std::string& name, const Words& extra_flags,
                                           ResponseFiles& responses);

}  // namespace mb::sources
