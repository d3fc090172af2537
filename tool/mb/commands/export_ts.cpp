#include "export/export.hpp"
#include "exporting.hpp"

namespace mb {
namespace {

Exit run(Invocation& invocation) {
  invocation.deliver(
      export_typescript(load_exported(invocation), invocation.project().config.default_schema));
  return Exit::done;
}

const Registration registration({"export ts", "TypeScript types for the rows of every table",
                                 export_options(), run, compiler_flags});

}  // namespace
}  // namespace mb
