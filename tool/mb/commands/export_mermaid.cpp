#include "export/export.hpp"
#include "exporting.hpp"

namespace mb {
namespace {

Exit run(Invocation& invocation) {
  invocation.deliver(
      export_mermaid(load_exported(invocation).spec, invocation.project().config.default_schema));
  return Exit::done;
}

const Registration registration({"export mermaid", "A Mermaid diagram of the tables", export_options(), run,
                                 compiler_flags});

}  // namespace
}  // namespace mb
