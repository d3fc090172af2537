#include "diff/diff.hpp"
#include "exporting.hpp"
#include "postgres/sql/render.hpp"

namespace mb {
namespace {

Exit export_sql(Invocation& invocation) {
  const Diff diff = plan_changes({}, load_exported(invocation), {}, invocation.diagnostics);
  invocation.deliver(postgres::render(diff.steps.empty() ? ChangeList() : diff.steps.front()));
  return Exit::done;
}

const Registration registration({"export sql", "The whole schema as DDL", export_options(), export_sql,
                                 compiler_flags});

}  // namespace
}  // namespace mb
