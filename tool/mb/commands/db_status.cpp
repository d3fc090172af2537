#include <fmt/format.h>

#include "database.hpp"
#include "migrate/status.hpp"

namespace mb {
namespace {

std::string remark(const MigrationStatus& status) {
  const Revision& revision = status.revision;
  if (status.state == State::failed) {
    const std::string why = revision.outcome == "started" ? "still running, or cut off"
                            : revision.error.empty()      ? "cut off"
                                                     : revision.error.substr(0, revision.error.find('\n'));
    return fmt::format("  {}  {}{}", revision.time, why, revision.partly_run ? " (partly run)" : "");
  }
  if (status.late) return "  out of order";
  if (revision.outcome != "applied" || !revision.applied || revision.action == "adopt") return {};
  return fmt::format(
      "  {}  {}", revision.time,
      revision.action == "push" ? fmt::format("{} ms", revision.duration_ms.value_or(0)) : revision.action);
}

Json as_json(const MigrationStatus& status) {
  const Revision& revision = status.revision;
  const auto or_null = [](const std::string& text) { return text.empty() ? Json() : Json(text); };
  Json json = status.migration != nullptr
                  ? migration_json(*status.migration)
                  : Json{{"version", status.version}, {"name", revision.name}, {"file", nullptr}};
  json["state"] = state_name(status.state);
  json["out_of_order"] = status.late;
  json["partly_run"] = revision.partly_run;
  json["time"] = or_null(revision.time);
  json["duration_ms"] = revision.duration_ms ? Json(*revision.duration_ms) : Json();
  json["error"] = or_null(revision.error);
  return json;
}

Exit run(Invocation& invocation) {
  const std::vector<Migration> migrations = load_migrations(invocation);
  const Database database(invocation, Access::read);
  Json& listed = invocation.result["migrations"] = Json::array();
  std::string text;
  for (const MigrationStatus& status :
       compare_with_history(database.driver(), database.driver().read_history(), migrations)) {
    if (invocation.json) listed.push_back(as_json(status));
    text += fmt::format("{:<7}  {}{}\n", state_name(status.state), status.file_name(), remark(status));
    if (std::optional<Diagnostic> objection = objection_to(status, false)) {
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
