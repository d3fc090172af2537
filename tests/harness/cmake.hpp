#pragma once

// Configures and builds a user's CMake project, in the folder `build` of its workspace.

#include "harness/workspace.hpp"

namespace mb::test {

/// Returns the compiler that built mb.
std::string own_compiler();
/// Returns the Clang that can load mb's plugin.
std::string plugin_compiler();

/// Chooses the compiler for a program that links one of mb's libraries. If those are sanitised, the program
/// is built as they were instead.
void use_compiler(Workspace& workspace, const std::string& compiler);

/// Writes a CMakeLists.txt that ends with `body`.
void write_project(const Workspace& workspace, const std::string& body, const fs::path& folder = ".");
/// The options may name another generator than Ninja, and another source folder than the workspace's.
ProcessResult configure(const Workspace& workspace, const Words& options);
/// The result's `err` has the standard output too.
ProcessResult build(const Workspace& workspace, const std::string& target = "all");

/// Copies all that a build of mb without its tests needs.
void copy_sources_of_mb(const fs::path& folder);

}  // namespace mb::test
