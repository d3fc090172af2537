// The only file that includes CLI11, which is slow to compile.

#include "command_line.hpp"

#include <fmt/format.h>

#include <CLI/CLI.hpp>
#include <algorithm>

#include "support/text.hpp"

namespace mb {
namespace {

using Declared = std::vector<std::pair<Option, CLI::Option*>>;

void declare(CLI::App& app, const Option& option, Declared& declared) {
  const std::string names(option.names);
  const std::string help(option.help);
  CLI::Option* made = nullptr;
  if (option.value.empty()) {
    made = app.add_flag(names, help)->disable_flag_override();
  } else {
    made = app.add_option(names, help)->type_name(std::string(option.value));
    if (option.occurs == Occurs::repeated || option.occurs == Occurs::at_least_once) {
      // A value called `PATH...` takes every word up to the next option; any other takes one at a time.
      const bool greedy = !names.starts_with('-') || option.value.ends_with("...");
      made->expected(1, greedy ? -1 : 1)->allow_extra_args(greedy)->take_all();
    }
    made->required(option.occurs == Occurs::required || option.occurs == Occurs::at_least_once);
    if (!option.choices.empty()) made->check(CLI::IsMember(split(option.choices, ',')));
  }
  declared.emplace_back(option, made);
}

CLI::App& add_command(CLI::App& top, const Command& command) {
  const std::vector<std::string> path = split(command.name, ' ');
  CLI::App* parent = &top;
  if (path.size() == 2) {
    const auto groups = top.get_subcommands([&](const CLI::App* app) { return app->get_name() == path[0]; });
    parent = groups.empty() ? top.add_subcommand(path[0], std::string(group_summary(path[0]))) : groups[0];
  }
  CLI::App& app = *parent->add_subcommand(path.back(), std::string(command.summary));
  if (!command.after_dashes.empty()) app.footer(fmt::format("It also takes: -- {}", command.after_dashes));
  return app;
}

/// The last command or group that the words named, and its whole name.
std::pair<CLI::App*, std::string> deepest(CLI::App& top) {
  std::pair<CLI::App*, std::string> found = {&top, "mb"};
  while (!found.first->get_subcommands().empty()) {
    found.first = found.first->get_subcommands().front();
    found.second += " " + found.first->get_name();
  }
  return found;
}

Error usage_error(CLI::App& top, std::string message) {
  const auto [app, name] = deepest(top);
  std::string help = fmt::format("run `{} --help`", name);
  if (const std::vector<std::string> extra = top.remaining(true); !extra.empty()) {
    // Only the name of an option is repeated: a stray word or value may hold a password.
    const std::string word = extra.front().substr(0, extra.front().find_first_of("=: "));
    std::vector<std::string> known;
    for (const CLI::App* sub : app->get_subcommands({})) known.push_back(sub->get_name());
    const char* what = word.starts_with('-') ? "unknown option"
                       : known.empty()       ? "unexpected word"
                                             : "unknown command";
    for (const CLI::Option* option : app->get_options()) known.push_back(option->get_name());
    message = fmt::format("{} '{}'", what, word);
    if (const std::string meant = closest_match(word, known); !meant.empty()) {
      help = fmt::format("did you mean '{}'? Otherwise {}", meant, help);
    }
  }
  return Error({}, message, help, Exit::usage);
}

}  // namespace

const Command* parse_command_line(std::vector<std::string> words, Invocation& invocation) {
  if (const auto dashes = std::ranges::find(words, "--"); dashes != words.end()) {
    invocation.after_dashes.emplace(dashes + 1, words.end());
    words.erase(dashes, words.end());
  }
  CLI::App top("PostgreSQL and SQLite migrations from the C++ records that are marked [[mb::db]]", "mb");
  top.set_version_flag("--version", "mb " MB_VERSION);
  top.require_subcommand(0, 1);
  top.fallthrough();
  Declared declared;
  for (const Option& option : global_options()) declare(top, option, declared);
  std::map<const CLI::App*, const Command*> commands;
  for (const auto& [name, command] : all_commands()) {
    CLI::App& app = add_command(top, command);
    commands[&app] = &command;
    for (const Option& option : command.options) declare(app, option, declared);
  }

  const auto collect = [&] {
    for (const auto& [option, parsed] : declared) {
      if (parsed->count() > 0) invocation.given[option.names] = parsed->results();
    }
    invocation.json = invocation.value(format_option) == "json";
  };
  try {
    std::ranges::reverse(words);
    top.parse(words);
  } catch (const CLI::Success& help_or_version) {
    top.exit(help_or_version);
    return nullptr;
  } catch (const CLI::ParseError& error) {
    collect();
    throw usage_error(top, error.what());
  }
  collect();

  const auto [app, name] = deepest(top);
  if (!commands.contains(app)) {
    std::vector<std::string> names;
    for (const CLI::App* sub : app->get_subcommands({})) names.push_back(sub->get_name());
    throw usage_error(top, fmt::format("`{}` needs a command: {}", name, join(names, ", ")));
  }
  if (invocation.after_dashes && commands.at(app)->after_dashes.empty()) {
    throw usage_error(top, fmt::format("`{}` takes nothing after --", name));
  }
  return commands.at(app);
}

}  // namespace mb
