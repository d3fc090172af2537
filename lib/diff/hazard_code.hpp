#pragma once

// The kinds of hazard. Programs match on their names, so a name is never changed or given another meaning.
// docs/hazards.md explains each.

#include <string_view>

namespace mb {

enum class HazardCode {
  none,
  drops_table,
  drops_column,
  replaces_values,
  converts_values,
  removes_label,
  drops_primary_key,
  drops_foreign_key,
  drops_unique,
  sets_not_null,
  recodes_enum,
  rewrites_table,
  backfills_rows,
  adds_required_column,
  adds_constraint,
  builds_index,
  changes_on_delete,
  redefines_constraint,
  drops_check,
  drops_index,
  drops_lookup_table,
  recreates_view,
  moves_links,
  renames_in_json,
  changes_embedded_member,
  enables_row_security,
  disables_row_security,
  takes_over_table,
};

/// Returns a name such as `DROPS_COLUMN`. It is empty for `none`, and past the last code.
std::string_view code_name(HazardCode code);

}  // namespace mb
