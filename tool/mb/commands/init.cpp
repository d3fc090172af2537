#include "command.hpp"
#include "postgres/server/supabase.hpp"
#include "project/config_file.hpp"
#include "support/log.hpp"
#include "support/text.hpp"

namespace mb {
namespace {

constexpr Option supabase_option{
    "--supabase", "", "Turn on row-level security, write a starter policy, and adopt supabase/migrations"};

Exit init(Invocation& invocation) {
  const Project& project = invocation.project();
  const std::string config = project.name_of(project.config_file());
  const bool supabase = invocation.has(supabase_option);
  const bool had_config = fs::exists(project.config_file());
  const postgres::SupabaseSetup setup =
      supabase ? postgres::set_up_supabase(project, invocation.diagnostics) : postgres::SupabaseSetup();

  std::vector<std::string> written = setup.adopted;
  if (!setup.policy.empty()) written.push_back(setup.policy);
  if (!had_config) {
    write_atomically(project.config_file(), starter_config(supabase));
    written.insert(written.begin(), config);
  } else if (!supabase || project.config.row_level_security) {
    log::info(config + " is already there, and stays as it is.");
  } else if (const auto edited = with_row_level_security(read_text(project.config_file()), config)) {
    write_atomically(project.config_file(), *edited);
    written.insert(written.begin(), config);
  } else {
    invocation.diagnostics.warning(
        {config},
        "row-level security is turned off, so a table that is granted to the Data API is open to all",
        "set row_level_security = true");
  }
  for (const std::string& file : written) invocation.print(file + "\n");
  invocation.result["files"] = written;
  if (!setup.summary.empty()) log::info(trim(setup.summary));
  if (!supabase) log::info("Next: mark a struct with [[mb::db]], and run `mb generate`.");
  return Exit::done;
}

const Registration registration({"init", "Write a commented .mb/config.toml", {supabase_option}, init});

}  // namespace
}  // namespace mb
