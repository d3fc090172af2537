#pragma once

// PostgreSQL can make each change in place and in a transaction, so it takes the common plan, with one
// exception: a new enum label cannot be used until it is committed.

#include "diff/plan.hpp"

namespace mb::postgres {

Plan plan_migration(const PlanRequest& request);

}  // namespace mb::postgres
