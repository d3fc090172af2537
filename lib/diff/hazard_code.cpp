#include "diff/hazard_code.hpp"

namespace mb {

std::string_view code_name(HazardCode code) {
  using enum HazardCode;
  // clang-format off
  switch (code) {
    case none: break;
    case drops_table: return "DROPS_TABLE";
    case drops_column: return "DROPS_COLUMN";
    case replaces_values: return "REPLACES_VALUES";
    case converts_values: return "CONVERTS_VALUES";
    case removes_label: return "REMOVES_LABEL";
    case drops_primary_key: return "DROPS_PRIMARY_KEY";
    case drops_foreign_key: return "DROPS_FOREIGN_KEY";
    case drops_unique: return "DROPS_UNIQUE";
    case sets_not_null: return "SETS_NOT_NULL";
    case recodes_enum: return "RECODES_ENUM";
    case rewrites_table: return "REWRITES_TABLE";
    case backfills_rows: return "BACKFILLS_ROWS";
    case adds_required_column: return "ADDS_REQUIRED_COLUMN";
    case adds_constraint: return "ADDS_CONSTRAINT";
    case builds_index: return "BUILDS_INDEX";
    case changes_on_delete: return "CHANGES_ON_DELETE";
    case redefines_constraint: return "REDEFINES_CONSTRAINT";
    case drops_check: return "DROPS_CHECK";
    case drops_index: return "DROPS_INDEX";
    case drops_lookup_table: return "DROPS_LOOKUP_TABLE";
    case recreates_view: return "RECREATES_VIEW";
    case moves_links: return "MOVES_LINKS";
    case renames_in_json: return "RENAMES_IN_JSON";
    case changes_embedded_member: return "CHANGES_EMBEDDED_MEMBER";
    case enables_row_security: return "ENABLES_ROW_SECURITY";
    case disables_row_security: return "DISABLES_ROW_SECURITY";
    case takes_over_table: return "TAKES_OVER_TABLE";
  }
  // clang-format on
  return {};
}

}  // namespace mb
