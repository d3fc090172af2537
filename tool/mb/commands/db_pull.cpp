#include <fmt/format.h>

#include "database.hpp"
#include "model/lookup.hpp"
#include "pull/pull.hpp"
#include "support/log.hpp"
#include "support/ranges.hpp"
#include "support/text.hpp"

namespace mb {
namespace {

constexpr Option schema_option{"--schema", "NAME", "Read only this schema", Occurs::repeated};

postgres::Catalog read_database(Invocation& invocation) {
  Database database(invocation);
  const postgres::ReadOnlyTransaction transaction(database.connection);
  const std::vector<std::string> schemas = invocation.values(schema_option);
  const postgres::Rows rows = database.connection.query("SELECT nspname FROM pg_namespace");
  std::vector<std::string> known;
  for (int row = 0; row < rows.size(); ++row) known.push_back(rows.text(row, 0));
  for (const std::string& schema : schemas) {
    if (holds(known, schema)) continue;
    const std::string meant = closest_match(schema, known);
    invocation.diagnostics.error(
        {}, fmt::format("the database has no schema '{}'", schema),
        meant.empty() ? "leave --schema out to read them all" : fmt::format("did you mean '{}'?", meant));
  }
  invocation.diagnostics.throw_if_failed();
  return postgres::read_catalog(transaction, {.schemas = schemas});
}

Exit run(Invocation& invocation) {
  const Config& config = invocation.project().config;
  const pull::Adoption adoption = pull::choose_adoptable(read_database(invocation), config);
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
