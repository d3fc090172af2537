#include <fmt/format.h>

#include "engines.hpp"
#include "inputs.hpp"
#include "migrating.hpp"
#include "model/lookup.hpp"
#include "project/store_lock.hpp"
#include "support/log.hpp"

namespace mb {
namespace {

Exit diff(Invocation& invocation) {
  const DesiredSchema desired = load_desired(invocation);
  Json& needs = invocation.result["needs"] = Json::array();
  for (const ServedNeed& need : desired.notes.needs) {
    log::detail(fmt::format("{}: {} is served by {} on {}", to_string(need.where), need.function, need.index,
                            dotted(need.table)));
    needs.push_back({{"function", need.function}, {"table", dotted(need.table)}, {"index", need.index}});
  }
  const auto [project, before, planned] = [&] {
    const StoreLock lock(invocation.project());
    return plan_migration(invocation, chosen_project(invocation), desired);
  }();

  if (planned.steps.empty()) log::info("No changes.");
  const std::vector<std::string> texts = project.dialect->render(before, planned.steps);
  Json& migrations = invocation.result["migrations"] = Json::array();
  for (std::size_t at = 0; at < planned.steps.size(); ++at) {
    const std::string& sql = texts.at(at);
    if (planned.steps.size() > 1)
      invocation.print(
          fmt::format("{}-- File {} of {}\n", at == 0 ? "" : "\n", at + 1, planned.steps.size()));
    invocation.print(sql);
    if (invocation.json) migrations.push_back({{"sql", sql}, {"changes", summarize(planned.steps[at])}});
  }
  return Exit::done;
}

std::vector<Option> options() {
  std::vector<Option> all = migration_options();
  all.push_back(engine_option);
  return all;
}

const Registration registration({"diff", "Print what generate would write", options(), diff, compiler_flags});

}  // namespace
}  // namespace mb
