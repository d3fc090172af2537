#include <fmt/format.h>

#include "inputs.hpp"
#include "migrating.hpp"
#include "model/lookup.hpp"
#include "postgres/sql/render.hpp"
#include "project/store_lock.hpp"
#include "support/log.hpp"

namespace mb {
namespace {

Exit diff(Invocation& invocation) {
  const Linked linked = load_linked(invocation);
  Json& needs = invocation.result["needs"] = Json::array();
  for (const ServedNeed& need : linked.notes.needs) {
    log::detail(fmt::format("{}: {} is served by {} on {}", to_string(need.where), need.function, need.index,
                            dotted(need.table)));
    needs.push_back({{"function", need.function}, {"table", dotted(need.table)}, {"index", need.index}});
  }
  const Diff planned = [&] {
    const StoreLock lock(invocation.project());
    return plan_migration(invocation, linked);
  }();

  if (planned.steps.empty()) log::info("No changes.");
  Json& migrations = invocation.result["migrations"] = Json::array();
  for (std::size_t at = 0; at < planned.steps.size(); ++at) {
    const std::string sql = postgres::render(planned.steps[at]);
    if (planned.steps.size() > 1)
      invocation.print(
          fmt::format("{}-- File {} of {}\n", at == 0 ? "" : "\n", at + 1, planned.steps.size()));
    invocation.print(sql);
    if (invocation.json) migrations.push_back({{"sql", sql}, {"changes", summarize(planned.steps[at])}});
  }
  return Exit::done;
}

const Registration registration({"diff", "Print what generate would write", migration_options(), diff,
                                 compiler_flags});

}  // namespace
}  // namespace mb
