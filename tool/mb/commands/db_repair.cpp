#include <fmt/format.h>

#include "database.hpp"
#include "migrate/baseline.hpp"
#include "migrate/migration.hpp"

namespace mb {
namespace {

constexpr Option version_option{"VERSION", "VERSION", "The migration", Occurs::required};
constexpr Option status_option{"--status", "STATUS", "What to record: applied or reverted", Occurs::required,
                               "applied,reverted"};

Exit run(Invocation& invocation) {
  const std::vector<Migration> migrations = load_migrations(invocation);
  const Database database(invocation, Access::write);
  const std::string version = version_in(invocation.value(version_option));
  const std::string status = invocation.value(status_option);
  const std::string file = repair(database.driver(), migrations, version, status == "applied");
  invocation.result = {{"version", version}, {"status", status}};
  invocation.print(fmt::format("Marked {} as {}\n", file, status));
  return Exit::done;
}

const Registration registration({"db repair", "Set one migration's record by hand, without running anything",
                                 with_locking_options({version_option, status_option}), run});

}  // namespace
}  // namespace mb
