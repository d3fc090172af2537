#include "link/link.hpp"

#ifdef __GLIBC__
#include <malloc.h>
#endif

#include "command.hpp"
#include "engines.hpp"
#include "inputs.hpp"
#include "model/snapshot_json.hpp"

namespace mb {
namespace {

constexpr Option entries_argument{"ENTRIES", "PATH",
                                  "Entry files, folders of .ndjson files, or - for standard input",
                                  Occurs::at_least_once};

Exit run(Invocation& invocation) {
  const Config& config = invocation.project().config;
  const SchemaSpec spec = link_entries(chosen_engine(invocation).dialect(),
                                       read_entry_paths(invocation, invocation.values(entries_argument)),
                                       config, invocation.diagnostics)
                              .spec;
#ifdef __GLIBC__
  // The text is one large block, which cannot reuse the many small ones that the entries have left.
  ::malloc_trim(0);
#endif
  invocation.deliver(format_snapshot(spec, config.snapshot_style));
  return Exit::done;
}

const Registration registration(
    {"link", "Link record entries into a snapshot", {entries_argument, output_option, engine_option}, run});

}  // namespace
}  // namespace mb
