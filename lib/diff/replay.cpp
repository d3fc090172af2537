#include "diff/replay.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <optional>

#include "diff/state.hpp"
#include "mb/diagnostic.hpp"
#include "model/consistency.hpp"
#include "model/describe.hpp"

namespace mb {
namespace {

bool touches(const Operation& operation, const QualifiedName& object) {
  const auto names_it = [&](const auto& op) {
    bool found = false;
    if constexpr (requires { op.table == object; }) found = found || op.table == object;
    if constexpr (requires { op.type == object; }) found = found || op.type == object;
    if constexpr (requires { op.to.schema == op.table.schema; }) {
      found = found || (op.to.schema == object.schema && op.to.name == object.name);
    }
    if constexpr (requires { op.constraint.target; }) found = found || op.constraint.target == object;
    return found;
  };
  const auto* renamed = std::get_if<change::RenameEnum>(&operation);
  return std::visit(names_it, operation) || (renamed != nullptr && renamed->to == object);
}

/// Whether the change would fit had the migration `left_out` never been written.
bool fits_without(const Dialect& dialect, std::span<const StoredChanges> migrations,
                  const StoredChanges& left_out, const Change& failed) {
  SchemaState state(dialect);
  for (const StoredChanges& migration : migrations) {
    if (&migration == &left_out) continue;
    for (const Change& change : migration.list.changes) {
      try {
        state.apply(change.operation);
        if (&change == &failed) return true;
      } catch (const Conflict&) {
        if (&change == &failed) return false;
      }
    }
  }
  return false;
}

/// `migrations` ends with the one that holds `failed`.
std::optional<Remark> find_conflicting_migration(const Dialect& dialect,
                                                 std::span<const StoredChanges> migrations,
                                                 const Change& failed, const Conflict& conflict) {
  std::optional<Remark> latest;
  int replays_left = 20;
  for (auto earlier = migrations.rbegin() + 1; earlier != migrations.rend() && replays_left > 0; ++earlier) {
    const auto other = std::ranges::find_if(earlier->list.changes, [&](const Change& change) {
      return std::ranges::any_of(conflict.objects,
                                 [&](const auto& object) { return touches(change.operation, object); });
    });
    if (other == earlier->list.changes.end()) continue;
    Remark remark{{earlier->file}, "this migration got there first: " + describe(other->operation)};
    if (fits_without(dialect, migrations, *earlier, failed)) return remark;
    if (!latest) latest = remark;
    --replays_left;
  }
  return latest;
}

Error conflict_error(const Dialect& dialect, std::span<const StoredChanges> migrations, const Change& failed,
                     const Conflict& conflict) {
  Diagnostic diagnostic{
      {migrations.back().file},
      fmt::format("this migration cannot {}: {}", describe(failed.operation), conflict.what()),
      "an earlier migration or its change list is missing: restore it from version control"};
  if (const std::optional<Remark> other = find_conflicting_migration(dialect, migrations, failed, conflict)) {
    diagnostic.remarks.push_back(*other);
    diagnostic.help =
        "the two conflict. Delete the one that no database has applied, with its file in changes/ and the "
        "later\n"
        "migrations of its branch; then run `mb merge`, and `mb generate` to write what is still needed";
  }
  return Error({diagnostic});
}

}  // namespace

SchemaSpec replay(const Dialect& dialect, std::span<const StoredChanges> migrations) {
  SchemaState state(dialect);
  for (std::size_t at = 0; at < migrations.size(); ++at) {
    for (const Change& change : migrations[at].list.changes) {
      try {
        state.apply(change.operation);
      } catch (const Conflict& conflict) {
        throw conflict_error(dialect, migrations.first(at + 1), change, conflict);
      }
    }
  }
  SchemaSpec spec = std::move(state).finish();
  if (const std::string problem = find_inconsistency(spec); !problem.empty()) {
    throw Error(
        {migrations.back().file}, "the change lists up to this one contradict themselves: " + problem,
        fmt::format("restore the files in .mb/{}/changes from version control", dialect.info().folder));
  }
  return spec;
}

}  // namespace mb
