#pragma once

// Finds what SQLite cannot hold or enforce, and reports it at the attribute that asks for it.

#include "diff/plan.hpp"
#include "engine/dialect.hpp"

namespace mb::sqlite {

void validate(const DesiredSchema& desired, Diagnostics& diagnostics);
/// Where an index or a constraint was asked for, or else its table.
const Location& place_of(const TableNotes& notes, const std::string& constraint);

// validate_sql.cpp

/// Has SQLite compile the table's checks, indexes, defaults, backfills and converts, or the view's query.
void validate_sql(const QualifiedName& name, const DesiredSchema& desired, Diagnostics& diagnostics);
/// A backfill or a convert may name what the migration drops, so its names can be checked only once there is
/// a plan. Throws an Error.
void validate_row_expressions(const PlanRequest& request, const Plan& plan);

}  // namespace mb::sqlite
