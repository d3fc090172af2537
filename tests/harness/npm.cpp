#include "harness/npm.hpp"

#include <unistd.h>

#include <cstdlib>
#include <stdexcept>

namespace mb::test {
namespace {

std::string variable(const char* name) {
  const char* value = std::getenv(name);
  return value != nullptr ? value : "";
}

/// As in scripts/npm.sh.
fs::path npm_folder() {
  if (!variable("MB_TEST_NPM").empty()) return variable("MB_TEST_NPM");
  if (::geteuid() == 0) return "/var/cache/mb-tests";
  const std::string cache = variable("XDG_CACHE_HOME");
  return fs::path(cache.empty() ? variable("HOME") + "/.cache" : cache) / "mb-tests";
}

}  // namespace

fs::path npm_modules(const std::string& list) {
  const fs::path folder = npm_folder() / list;
  if (!fs::exists(folder / "installed.txt")) {
    throw std::runtime_error("the packages of npm-" + list + ".txt are not installed: run scripts/test");
  }
  return folder / "node_modules";
}

}  // namespace mb::test
