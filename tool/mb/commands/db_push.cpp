#include <fmt/format.h>

#include "database.hpp"
#include "migrate/folder.hpp"
#include "support/text.hpp"

namespace mb {
namespace {

constexpr Option dry_run_option{"--dry-run", "", "Run the pending files, and roll them back"};
constexpr Option include_all_option{"--include-all", "",
                                    "Also apply files that are older than the newest applied one"};

Exit run(Invocation& invocation) {
  const PushFiles files =
      read_push_files(database_project(invocation), chosen_env(invocation), invocation.diagnostics);
  const bool dry = invocation.has(dry_run_option);
  const Database database(invocation, dry ? Access::write : Access::create);
  invocation.result = {{"dry_run", dry}, {"migrations", Json::array()}, {"policy", nullptr}};
  std::size_t untried = 0;
  const auto on_file = [&](const Pushed& pushed) {
    const bool is_policy = pushed.migration == nullptr;
    Json json = is_policy ? Json{{"file", files.policy->path}} : migration_json(*pushed.migration);
    json["outcome"] = !dry ? "applied" : pushed.untried.empty() ? "tried" : "not_tried";
    json["duration_ms"] = pushed.duration.count();
    const std::string name = is_policy ? files.policy->path : pushed.migration->file_name();
    if (pushed.untried.empty()) {
      invocation.print(
          fmt::format("{} {} ({} ms)\n", dry ? "Tried" : "Applied", name, pushed.duration.count()));
    } else {
      ++untried;
      json["reason"] = pushed.untried;
      invocation.print(fmt::format("Could not try {}\n", name));
      invocation.diagnostics.warning({json["file"]}, "the dry run could not try this file: " + pushed.untried,
                                     "`mb db verify` runs every file for real, on a throw-away server");
    }
    (is_policy ? invocation.result["policy"] : invocation.result["migrations"].emplace_back()) =
        std::move(json);
  };
  const std::size_t count =
      push(database.driver(), files,
           {invocation.has(include_all_option), dry, on_file, invocation.values(allow_change_option)},
           invocation.diagnostics);

  if (count == 0) {
    invocation.print(files.migrations.empty() ? "There are no migrations: `mb generate` writes the first.\n"
                                              : "The database is up to date.\n");
  }
  if (dry && (count > 0 || files.policy)) {
    invocation.print(fmt::format("Dry run of {}{}: nothing was changed.\n",
                                 counted(count, "pending migration"),
                                 untried > 0 ? fmt::format(", {} not tried", counted(untried, "file")) : ""));
  }
  return Exit::done;
}

const Registration registration(
    {"db push", "Apply the pending migrations, in order",
     with_locking_options({dry_run_option, include_all_option, env_option, allow_change_option}), run});

}  // namespace
}  // namespace mb
