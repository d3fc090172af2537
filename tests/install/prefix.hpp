#pragma once

// The installation that the tests of one program share.

#include "harness/cmake.hpp"

namespace mb::test {

/// Installed once, and then moved: nothing in it may depend on where it was put.
inline const fs::path& prefix() {
  static const Workspace folder;
  static const fs::path moved = [] {
    EXPECT_THAT(folder.run({"cmake", "--install", build_folder(), "--prefix", folder.root() / "first"}),
                Succeeds());
    fs::rename(folder.root() / "first", folder.root() / "moved here");
    return folder.root() / "moved here";
  }();
  return moved;
}

inline std::string find_installed() { return "-DCMAKE_PREFIX_PATH=" + prefix().string(); }

}  // namespace mb::test
