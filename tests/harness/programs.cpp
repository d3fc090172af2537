#include "harness/programs.hpp"

#include <unistd.h>

#include <cstdlib>
#include <stdexcept>

namespace mb::test {
namespace {

std::string variable(const char* name) {
  const char* value = std::getenv(name);
  return value != nullptr ? value : "";
}

/// As in scripts/programs.sh.
fs::path programs_folder() {
  if (!variable("MB_TEST_PROGRAMS").empty()) return variable("MB_TEST_PROGRAMS");
  if (::geteuid() == 0) return "/var/cache/mb-tests";
  const std::string cache = variable("XDG_CACHE_HOME");
  return fs::path(cache.empty() ? variable("HOME") + "/.cache" : cache) / "mb-tests";
}

fs::path installed(const std::string& name, const std::string& script) {
  const fs::path folder = programs_folder() / name;
  if (!fs::exists(folder / "installed.txt")) {
    throw std::runtime_error(folder.string() + " is not installed: run " + script);
  }
  return folder;
}

}  // namespace

fs::path npm_modules(const std::string& list) { return installed(list, "scripts/test") / "node_modules"; }

fs::path postgres_bindir(const std::string& major) {
  return installed("postgres-" + major, "scripts/test-postgres") / "prefix/bin";
}

}  // namespace mb::test
