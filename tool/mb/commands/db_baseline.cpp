#include <fmt/format.h>

#include "database.hpp"
#include "migrate/baseline.hpp"
#include "migrate/migration.hpp"

namespace mb {
namespace {

constexpr Option version_option{"VERSION", "VERSION", "The last migration that the database has already",
                                Occurs::required};

Exit run(Invocation& invocation) {
  const std::vector<Migration> migrations = load_migrations(invocation);
  const Database database(invocation, Access::write);
  const auto marked = baseline(database.driver(), migrations, version_in(invocation.value(version_option)));
  Json& listed = invocation.result["migrations"] = Json::array();
  for (const Migration* migration : marked) {
    listed.push_back(migration_json(*migration));
    invocation.print(fmt::format("Marked {} as applied\n", migration->file_name()));
  }
  if (marked.empty()) invocation.print("Those migrations are all applied already.\n");
  return Exit::done;
}

const Registration registration({"db baseline",
                                 "Mark all migrations up to VERSION as applied, without running them",
                                 with_locking_options({version_option}), run});

}  // namespace
}  // namespace mb
