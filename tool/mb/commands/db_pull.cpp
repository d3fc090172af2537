#include <fmt/format.h>

#include "database.hpp"
#include "engine/inspector.hpp"
#include "inspect/pull/pull.hpp"
#include "model/lookup.hpp"
#include "support/log.hpp"
#include "support/ranges.hpp"
#include "support/text.hpp"

namespace mb {
namespace {

constexpr Option schema_option{"--schema", "NAME", "Read only this schema", Occurs::repeated};

Catalog read_database(Invocation& invocation) {
  const Database database(invocation, Access::read);
  const std::unique_ptr<Inspector> inspector = database.session->inspect();
  const std::vector<std::string> schemas = invocation.values(schema_option);
  const std::vector<std::string> known = inspector->schema_names();
  for (const std::string& schema : schemas) {
    if (holds(known, schema)) continue;
    const std::string meant = closest_match(schema, known);
    invocation.diagnostics.error(
        {}, fmt::format("the database has no schema '{}'", schema),
        meant.empty() ? "leave --schema out to read them all" : fmt::format("did you mean '{}'?", meant));
  }
  invocation.diagnostics.throw_if_failed();
  return inspector->read_catalog({.schemas = schemas});
}

Exit run(Invocation& invocation) {
  const Config& config = invocation.project().config;
  const pull::Adoption adoption =
      pull::choose_adoptable(read_database(invocation), url_engine(invocation).dialect(), config);
  invocation.deliver(pull::write_header(adoption, config));

  Json& omitted = invocation.result["omitted"] = Json::array();
  for (const pull::Omission& omission : adoption.omissions) {
    omitted.push_back({{"object", omission.object}, {"what", omission.what}});
    const bool is_last = &omission == &adoption.omissions.back();
    invocation.diagnostics.warning(
        {}, fmt::format("not expressed: {} {}", omission.object, omission.what),
        is_last
            ? "mb leaves these alone. A new database needs those that tables use, such as "
              "types and\nsequences, from a hand-written migration that comes before the first generated one"
            : "");
  }
  Json& tables = invocation.result["tables"] = Json::array();
  for (const auto& [name, table] : all_tables(adoption.spec)) {
    if (table->kind != TableKind::external) tables.push_back(dotted(name));
  }
  if (tables.empty()) {
    invocation.diagnostics.warning({}, "there are no tables to pull",
                                   "check that --db-url or DATABASE_URL names the right database");
  } else {
    log::info(fmt::format(
        "Pulled {}. With the header in the project, run `mb generate`, then `mb db baseline` with the "
        "version that it writes.\nIf the project's own migrations made these tables, run `mb generate "
        "--manual` instead.",
        counted(tables.size(), "record")));
  }
  return Exit::done;
}

const Registration registration({"db pull", "Write a live database as a C++ header, changing nothing",
                                 with_connection_options({output_option, schema_option}), run});

}  // namespace
}  // namespace mb
