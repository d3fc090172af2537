#include "command.hpp"

#include "engines/list.hpp"
#include "engines/postgres/dialect/dialect.hpp"
#include "engines/postgres/driver/supabase.hpp"
#include "project/config_file.hpp"
#include "support/log.hpp"
#include "support/ranges.hpp"
#include "support/text.hpp"

namespace mb {
namespace {

constexpr Option supabase_option{
    "--supabase", "", "Turn on row-level security, write a starter policy, and adopt supabase/migrations"};

constexpr Option engines_option{"--engine", "NAME", "An engine to write migrations for (postgres)",
                                Occurs::repeated};

/// The engines of `engines_option`, each once.
std::vector<std::string> given_engines(const Invocation& invocation) {
  std::vector<std::string> names;
  for (const std::string& name : invocation.values(engines_option)) {
    if (!holds(names, name)) names.emplace_back(engine_named(name, {}, Exit::usage).name());
  }
  if (invocation.has(supabase_option) && !names.empty() && !holds(names, "postgres"))
    throw Error({}, "--supabase needs PostgreSQL among the engines", "add --engine postgres", Exit::usage);
  return names;
}

/// Gives the config the setting `engines`, unless the user has written one.
bool add_engines(Invocation& invocation, const std::vector<std::string>& names) {
  const Project& project = invocation.project();
  const std::vector<LocatedString>& present = project.config.engines;
  if (names.empty() || std::ranges::equal(present, names, {}, &LocatedString::text)) return false;
  if (present.front().where.line != 0) {
    throw Error(present.front().where, "the config names other engines, and stays as it is",
                "to change them, write: " + engines_setting(names));
  }
  write_atomically(project.config_file(), with_engines(read_text(project.config_file()), names));
  return true;
}

Exit init(Invocation& invocation) {
  const Project& project = invocation.project();
  const std::string config = project.name_of(project.config_file());
  const bool supabase = invocation.has(supabase_option);
  const bool had_config = fs::exists(project.config_file());
  const std::vector<std::string> engines = given_engines(invocation);
  const bool has_new_engines = had_config && add_engines(invocation, engines);
  const postgres::SupabaseSetup setup =
      supabase ? postgres::set_up_supabase({project, &postgres::dialect()}, invocation.diagnostics)
               : postgres::SupabaseSetup();

  std::vector<std::string> written = setup.adopted;
  if (!setup.policy.empty()) written.push_back(setup.policy);
  if (!had_config) {
    write_atomically(project.config_file(), engines.empty()
                                                ? starter_config(supabase)
                                                : with_engines(starter_config(supabase), engines));
    written.insert(written.begin(), config);
  } else if (!supabase || project.config.row_level_security) {
    if (!has_new_engines) log::info(config + " is already there, and stays as it is.");
  } else if (const auto edited = with_row_level_security(read_text(project.config_file()), config)) {
    write_atomically(project.config_file(), *edited);
    written.insert(written.begin(), config);
  } else {
    invocation.diagnostics.warning(
        {config},
        "row-level security is turned off, so a table that is granted to the Data API is open to all",
        "set row_level_security = true");
  }
  if (has_new_engines && !holds(written, config)) written.insert(written.begin(), config);
  for (const std::string& file : written) invocation.print(file + "\n");
  invocation.result["files"] = written;
  if (!setup.summary.empty()) log::info(trim(setup.summary));
  if (!supabase) log::info("Next: mark a struct with [[mb::db]], and run `mb generate`.");
  return Exit::done;
}

const Registration registration(
    {"init", "Write a commented .mb/config.toml", {engines_option, supabase_option}, init});

}  // namespace
}  // namespace mb
