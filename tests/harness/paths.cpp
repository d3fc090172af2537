#include "harness/paths.hpp"

namespace mb::test {

fs::path source_folder() { return MB_SOURCE_DIR; }
fs::path build_folder() { return MB_BINARY_DIR; }

}  // namespace mb::test
