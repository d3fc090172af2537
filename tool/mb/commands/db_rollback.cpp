#include <fmt/format.h>

#include "consent.hpp"
#include "database.hpp"
#include "migrate/folder.hpp"
#include "migrate/migration.hpp"

namespace mb {
namespace {

constexpr Option to_option{"--to", "VERSION", "Undo every migration after VERSION; 0 undoes them all"};
constexpr Option only_option{"--only", "VERSION", "Undo VERSION alone, where the later migrations allow it"};

Exit run(Invocation& invocation) {
  if (invocation.has(to_option) && invocation.has(only_option))
    throw Error({}, "--to and --only choose different migrations", "give one of them", Exit::usage);
  const RollbackFiles files = read_rollback_files(database_project(invocation), invocation.diagnostics);
  const Database database(invocation, Access::write);
  RollbackOptions options{.consent = given_consent(invocation),
                          .allowed_changes = invocation.values(allow_change_option)};
  if (invocation.has(to_option)) options.to = version_in(invocation.value(to_option));
  if (invocation.has(only_option)) options.only = version_in(invocation.value(only_option));
  invocation.result["migrations"] = Json::array();
  options.on_undone = [&](const Undone& undone) {
    invocation.result["migrations"].push_back({{"version", undone.version},
                                               {"name", undone.name},
                                               {"by", undone.by_down_file ? "down_file" : "change_list"},
                                               {"duration_ms", undone.duration.count()},
                                               {"lost", undone.lost}});
    invocation.print(fmt::format("Rolled back {}_{}{} ({} ms)\n", undone.version, undone.name,
                                 database.driver().dialect().info().extension, undone.duration.count()));
    for (const std::string& lost : undone.lost) {
      invocation.diagnostics.warning({}, "the rollback cannot bring back " + lost, "only a backup has that");
    }
  };
  const std::size_t count = roll_back(database.driver(), files, options, invocation.diagnostics);
  invocation.print(
      count == 0 ? "There is nothing to roll back.\n"
                 : "The files stay: the next `mb db push` applies them again unless you remove them.\n");
  return Exit::done;
}

const Registration registration({"db rollback", "Undo the last migration, or all after a version",
                                 with_locking_options({to_option, only_option, allow_option,
                                                       allow_destructive_option, allow_change_option}),
                                 run});

}  // namespace
}  // namespace mb
