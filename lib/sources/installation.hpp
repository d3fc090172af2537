#pragma once

#include "support/files.hpp"

namespace mb::sources {

/// The parts of mb that a scan needs, in the build tree or wherever it is installed.
struct Installation {
  /// The program or shared library that holds this code.
  fs::path self;
  fs::path scanner;
  /// The folder that holds `mb/mb.hpp`.
  fs::path attributes;
  /// Clang's resource folder, with its built-in headers under `include`.
  fs::path resources;
};

/// Throws when a part is missing.
Installation find_installation();

}  // namespace mb::sources
