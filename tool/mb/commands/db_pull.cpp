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

/// On an engine with no schemas, the project's default schema is another name for the whole database.
void check_schemas(Invocation& invocation, const Dialect& dialect, std::vector<std::string> known,
                   const CatalogScope& scope) {
  const bool has_schemas = dialect.capabilities().schemas;
  if (!has_schemas) known.push_back(scope.default_schema);
  for (const std::string& schema : scope.schemas) {
    if (holds(known, schema)) continue;
    const std::string meant = closest_match(schema, known);
    invocation.diagnostics.error(
        {}, fmt::format("the database has no schema '{}'", schema),
        !has_schemas    ? fmt::format("{} has no schemas: leave --schema out", dialect.info().title)
        : meant.empty() ? "leave --schema out to read them all"
                        : fmt::format("did you mean '{}'?", meant));
  }
  invocation.diagnostics.throw_if_failed();
}

Catalog read_database(Invocation& invocation, const Dialect& dialect) {
  const Database database(invocation, Access::read);
  const std::unique_ptr<Inspector> inspector = database.session->inspect();
  const CatalogScope scope{.schemas = invocation.values(schema_option),
                           .default_schema = pull::default_schema_in(invocation.project().config)};
  check_schemas(invocation, dialect, inspector->schema_names(), scope);
  return inspector->read_catalog(scope);
}

/// A line for a project that does not have the database's engine yet; else empty.
std::string engine_advice(const Config& config, const std::string& engine) {
  if (std::ranges::count(config.engines, engine, &LocatedString::text) > 0) return {};
  return fmt::format("\nBefore either, add \"{}\" to `engines` in .mb/config.toml.", engine);
}

Exit run(Invocation& invocation) {
  const Config& config = invocation.project().config;
  const Dialect& dialect = url_engine(invocation).dialect();
  const pull::Adoption adoption = pull::choose_adoptable(read_database(invocation, dialect), dialect, config);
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
        "--manual` instead.{}",
        counted(tables.size(), "record"), engine_advice(config, adoption.engine())));
  }
  return Exit::done;
}

const Registration registration({"db pull", "Write a live database as a C++ header, changing nothing",
                                 with_connection_options({output_option, schema_option}), run});

}  // namespace
}  // namespace mb
