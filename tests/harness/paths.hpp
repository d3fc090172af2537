#pragma once

#include "support/files.hpp"

namespace mb::test {

fs::path source_folder();
fs::path build_folder();
inline fs::path mb_program() { return build_folder() / "bin/mb"; }

}  // namespace mb::test
