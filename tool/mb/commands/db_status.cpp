#include <fmt/format.h>

#include "database.hpp"
#include "postgres/server/standing.hpp"

namespace mb {
namespace {

using postgres::Standing;
using postgres::State;

std::string remark(const Standing& standing) {
  const postgres::Recorded& recorded = standing.recorded;
  if (standing.state == State::failed) {
    const std::string why = recorded.outcome == "started" ? "still running, or cut off"
                            : recorded.error.empty()      ? "cut off"
                                                     : recorded.error.substr(0, recorded.error.find('\n'));
    return fmt::format("  {}  {}{}", recorded.time, why, recorded.partly_run ? " (partly run)" : "");
  }
  if (standing.late) return "  out of order";
  if (recorded.outcome != "applied" || !recorded.applied || recorded.action == "adopt") return {};
  return fmt::format(
      "  {}  {}", recorded.time,
      recorded.action == "push" ? fmt::format("{} ms", recorded.duration_ms.value_or(0)) : recorded.action);
}

Json as_json(const Standing& standing) {
  const postgres::Recorded& recorded = standing.recorded;
  const auto or_null = [](const std::string& text) { return text.empty() ? Json() : Json(text); };
  Json json = standing.migration != nullptr
                  ? migration_json(*standing.migration)
                  : Json{{"version", standing.version}, {"name", recorded.name}, {"file", nullptr}};
  json["state"] = state_name(standing.state);
  json["out_of_order"] = standing.late;
  json["partly_run"] = recorded.partly_run;
  json["time"] = or_null(recorded.time);
  json["duration_ms"] = recorded.duration_ms ? Json(*recorded.duration_ms) : Json();
  json["error"] = or_null(recorded.error);
  return json;
}

Exit run(Invocation& invocation) {
  const std::vector<postgres::Migration> migrations = load_migrations(invocation);
  Database database(invocation);
  Json& listed = invocation.result["migrations"] = Json::array();
  std::string text;
  for (const Standing& standing :
       compare_with_history(database.connection, postgres::read_history(database.connection), migrations)) {
    if (invocation.json) listed.push_back(as_json(standing));
    text += fmt::format("{:<7}  {}{}\n", state_name(standing.state), standing.file_name(), remark(standing));
    if (std::optional<Diagnostic> objection = objection_to(standing, false)) {
      objection->severity = Severity::warning;
      invocation.diagnostics.add(*objection);
    }
  }
  invocation.print(text.empty() ? "There are no migrations.\n" : text);
  return Exit::done;
}

const Registration registration({"db status",
                                 "List each migration as applied, pending, failed, edited or missing",
                                 with_connection_options(), run});

}  // namespace
}  // namespace mb
