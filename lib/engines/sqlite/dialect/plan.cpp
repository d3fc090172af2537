#include "engines/sqlite/dialect/plan.hpp"

namespace mb::sqlite {

Plan plan_migration(const PlanRequest& request) {
  PlanRequest in_one_file = request;
  in_one_file.mode = {.undoing = request.mode.undoing};
  return make_plan(in_one_file);
}

}  // namespace mb::sqlite
