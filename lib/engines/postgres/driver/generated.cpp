#include "engines/postgres/driver/generated.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "engines/postgres/dialect/render.hpp"
#include "engines/postgres/dialect/settings.hpp"

namespace mb::postgres {

void protect_generated(Script& script, std::string_view text, CatalogCheck check) {
  ChangeList list{std::move(check.changes)};
  if (depends_on_settings(list)) {
    for (const std::string_view setting : pinned_settings)
      script.settings.push_back(fmt::format("SET {}", setting));
  }
  const auto alone = std::ranges::find_if(
      script.statements, [](const Statement& statement) { return statement.index.has_value(); });
  if (alone != script.statements.end() && list.changes.size() == 1) {
    const Operation& operation = list.changes[0].operation;
    std::string guard;
    if (const auto* added = std::get_if<change::AddConstraint>(&operation))
      guard = index_identity_guard(added->table, added->constraint);
    if (const auto* dropped = std::get_if<change::DropConstraint>(&operation))
      guard = replica_identity_guard(*dropped);
    if (!guard.empty()) alone->guards.push_back(std::move(guard));
  }
  // A later file of an earlier mb's project may well replace the function, so this only warns.
  if (text.find(function_guard_title) == std::string_view::npos)
    script.closing_guard = function_guard(list, false);
  check.changes = std::move(list.changes);
  script.check = std::make_shared<const CatalogCheck>(std::move(check));
}

}  // namespace mb::postgres
