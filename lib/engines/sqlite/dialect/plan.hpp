#pragma once

#include "diff/plan.hpp"

namespace mb::sqlite {

/// The plan is always one file, as SQLite has one writer at a time and all its DDL is transactional.
Plan plan_migration(const PlanRequest& request);

}  // namespace mb::sqlite
