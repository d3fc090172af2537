#pragma once

// Finds the scanner and the headers that belong to this copy of mb, relative to the running program.

#include "support/files.hpp"

namespace mb::sources {

/// The parts of mb that a scan needs, in the build tree or wherever it is installed.
struct Installation {
  /// This is the program or shared library that holds this code.
  fs::path self;
  fs::path scanner;
  /// This folder holds `mb/mb.hpp`.
  fs::path attributes;
  /// This folder holds `mb/rows.hpp`. It differs from `attributes` only in the source tree.
  fs::path rows;
  /// This is Clang's resource folder, with its built-in headers under `include`.
  fs::path resources;
};

/// Throws when a part is missing.
Installation find_installation();

}  // namespace mb::sources
