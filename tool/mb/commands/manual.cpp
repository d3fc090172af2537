#include <fmt/format.h>

#include "command.hpp"
#include "support/text.hpp"

namespace mb {
namespace {

/// Text that roff prints as it is, wherever on a line it stands.
std::string roff(std::string_view text) {
  std::string escaped = replace_all(replace_all(text, "\\", "\\e"), "-", "\\-");
  return "\\&" + replace_all(replace_all(escaped, "'", "\\(aq"), "`", "\\(ga");
}

std::string bold(std::string_view text) { return fmt::format("\\fB{}\\fR", roff(text)); }
std::string italic(std::string_view text) { return fmt::format("\\fI{}\\fR", roff(text)); }

std::string item(const std::string& term, std::string_view meaning) {
  return fmt::format(".TP\n{}\n{}\n", term, roff(meaning));
}

std::string option_item(const Option& option) {
  std::string term = option.names.starts_with('-') ? bold(replace_all(option.names, ",", ", ")) : "";
  if (!option.value.empty()) term += (term.empty() ? "" : " ") + italic(option.value);
  std::string meaning = fmt::format("{}.", option.help);
  if (!option.choices.empty()) meaning += fmt::format(" One of: {}.", replace_all(option.choices, ",", ", "));
  if (option.occurs == Occurs::repeated) meaning += " May be repeated.";
  return item(term, meaning);
}

std::string command_section(const Command& command) {
  std::string usage = bold(fmt::format("mb {}", command.name));
  std::string options;
  bool has_flags = false;
  for (const Option& option : command.options) {
    options += option_item(option);
    const bool is_required = option.occurs == Occurs::required || option.occurs == Occurs::at_least_once;
    if (option.names.starts_with('-')) {
      has_flags = true;
    } else {
      usage += is_required ? " " + italic(option.value) : fmt::format(" [{}]", italic(option.value));
    }
  }
  if (has_flags) usage += fmt::format(" [{}]", italic("OPTIONS"));
  if (!command.after_dashes.empty())
    usage += fmt::format(" [{} {}]", bold("--"), italic(command.after_dashes));
  return fmt::format(".SS {}\n{}\n.PP\n{}.\n{}", roff(command.name), usage, roff(command.summary), options);
}

std::string manual_page() {
  std::string page = R"(.TH MB 1 "" mb "User Commands"
.nh
.ad l
.SH NAME
mb \- PostgreSQL and SQLite migrations from marked C++ records
.SH SYNOPSIS
\fBmb\fR \fICOMMAND\fR [\fIOPTIONS\fR]
.SH DESCRIPTION
\fBmb\fR reads the structs that are marked \fB[[mb::db]]\fR, through the project's compile_commands.json.
\fBmb generate\fR writes the migration that brings the schema in step with them, and \fBmb db push\fR applies it.
The setting \fBengines\fR chooses the databases to write migrations for: postgres, which is the default, sqlite, or both.
No command prompts. Results go to standard output, and messages to standard error.
.SH OPTIONS
Every command takes these.
)";
  for (const Option& option : global_options()) page += option_item(option);
  page += item(bold("-h, --help"), "Show a command's options.");
  page += ".SH COMMANDS\n";
  for (const auto& [name, command] : all_commands()) page += command_section(command);
  page += ".SH EXIT STATUS\n" + item(bold("0"), "Done, with or without warnings.") +
          item(bold("1"), "An error in the sources, the entries or the config, or from the database.") +
          item(bold("2"), "Wrong usage.") + item(bold("3"), "check, drift or verify found a difference.") +
          item(bold("4"), "A destructive change was blocked.");
  page += ".SH ENVIRONMENT\n" +
          item(bold("DATABASE_URL"),
               "The database, unless --db-url is given: a PostgreSQL URL, or sqlite:PATH. Without it, "
               "libpq's PG variables apply.") +
          item(bold("SOURCE_DATE_EPOCH"), "The time that a new migration's version is made from.") +
          item(bold("NO_COLOR"), "Turns colour off.");
  page += ".SH FILES\n" + item(italic(".mb/config.toml"), "The settings, each of which has a default.") +
          item(italic(".mb/supabase/schema.json"), "The schema that the migrations lead to.") +
          item(italic(".mb/supabase/migrations/"), "The migrations.") +
          item(italic(".mb/supabase/changes/"), "Each migration's typed changes.") +
          item(italic(".mb/sqlite/"), "The same for SQLite; .mb/supabase is PostgreSQL's folder.") +
          item(italic(".mb/policy/ENV.sql"), "Grants and row policies, which mb db push --env runs.") +
          item(italic(".mb/cache/"), "Always safe to delete.");
  return page +
         ".SH SEE ALSO\n\\fBpsql\\fR(1), \\fBsqlite3\\fR(1), and the pages in \\fIshare/doc/mb/docs\\fR "
         "below mb's prefix.\n";
}

Exit run(Invocation& invocation) {
  invocation.deliver(manual_page());
  return Exit::done;
}

const Registration registration(
    {"manual", "Write the man page, to read with `man -l -`", {output_option}, run});

}  // namespace
}  // namespace mb
