#include "diff/diff.hpp"
#include "exporting.hpp"

namespace mb {
namespace {

Exit export_sql(Invocation& invocation) {
  const Dialect& dialect = chosen_engine(invocation).dialect();
  Diff diff = plan_changes(dialect, {}, load_exported(invocation), {}, invocation.diagnostics);
  diff.steps.resize(1);
  invocation.deliver(dialect.render({}, diff.steps).front());
  return Exit::done;
}

const Registration registration({"export sql", "The whole schema as DDL", export_options(), export_sql,
                                 compiler_flags});

}  // namespace
}  // namespace mb
