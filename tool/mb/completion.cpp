#include "completion.hpp"

#include <fmt/format.h>

#include "command.hpp"
#include "support/text.hpp"

namespace mb {
namespace {

using Words = std::vector<std::string>;

/// Where on the command line the cursor can be: after `mb`, a group or a command.
struct Level {
  /// The words so far, as in `db push`.
  std::string path;
  /// The words that can follow, with their summaries.
  std::map<std::string, std::string_view> children;
  std::vector<Option> options;
};

std::vector<Level> all_levels() {
  constexpr Option help{"-h,--help", "", "Show what can be typed here"};
  std::map<std::string, Level> levels;
  levels[""].options = {{"--version", "", "Show the version"}};
  for (const auto& [name, command] : all_commands()) {
    const Words words = split(name, ' ');
    levels[""].children[words[0]] = words.size() == 1 ? command.summary : group_summary(words[0]);
    if (words.size() > 1) levels[words[0]].children[words[1]] = command.summary;
    levels[std::string(name)].options = command.options;
  }
  std::vector<Level> all;
  for (auto& [path, level] : levels) {
    level.path = path;
    level.options.insert(level.options.end(), global_options().begin(), global_options().end());
    level.options.push_back(help);
    all.push_back(std::move(level));
  }
  return all;
}

bool is_positional(const Option& option) { return !option.names.starts_with('-'); }
bool repeats(const Option& option) {
  return option.occurs == Occurs::repeated || option.occurs == Occurs::at_least_once;
}

enum class Offer { nothing, choices, files, folders };

Offer offer_for(const Option& option) {
  if (!option.choices.empty()) return Offer::choices;
  if (option.value == "DIR") return Offer::folders;
  const bool is_path = option.value.starts_with("FILE") || option.value.starts_with("PATH") ||
                       option.value.starts_with("ENTRIES");
  return is_path ? Offer::files : Offer::nothing;
}

std::string choices_of(const Option& option) { return replace_all(option.choices, ",", " "); }

/// The path of each group and command, as a word of the shell.
Words quoted_paths(const std::vector<Level>& levels) {
  Words paths;
  for (const Level& level : levels) {
    if (!level.path.empty()) paths.push_back(shell_word(level.path));
  }
  return paths;
}

std::string bash_offer(const Option& option) {
  switch (offer_for(option)) {
    case Offer::choices:
      return fmt::format("offer=(-W {})", shell_word(choices_of(option)));
    case Offer::files:
      return "offer=(-f)";
    case Offer::folders:
      return "offer=(-d)";
    default:
      return "offer=(-W '')";
  }
}

std::string bash_level(const Level& level) {
  Words flags;
  Words children;
  for (const auto& [name, summary] : level.children) children.push_back(name);
  std::string otherwise = fmt::format("offer=(-W {})", shell_word(join(children, " ")));
  std::string values;
  for (const Option& option : level.options) {
    if (is_positional(option)) {
      otherwise = bash_offer(option);
      continue;
    }
    flags.push_back(replace_all(option.names, ",", " "));
    if (option.value.empty()) continue;
    values += fmt::format("        {}) {} ;;\n", replace_all(option.names, ",", " | "), bash_offer(option));
  }
  return fmt::format(
      "    {})\n      flags={}\n      case $previous in\n{}        *) {} ;;\n      esac\n      ;;\n",
      shell_word(level.path), shell_word(join(flags, " ")), values, otherwise);
}

std::string zsh_text(std::string_view text) {
  std::string escaped;
  for (const char c : text) {
    if (std::string_view("\\[]:$`").find(c) != std::string_view::npos) escaped += '\\';
    escaped += c;
  }
  return escaped;
}

std::string zsh_value(const Option& option) {
  const Offer offer = offer_for(option);
  const std::string action = offer == Offer::choices   ? fmt::format("({})", choices_of(option))
                             : offer == Offer::files   ? "_files"
                             : offer == Offer::folders ? "_files -/"
                                                       : " ";
  return fmt::format(":{}:{}", zsh_text(option.value), action);
}

std::string zsh_function(const std::string& path) { return "_mb_" + replace_all(path, " ", "_"); }

std::string zsh_level(const Level& level) {
  Words specs;
  for (const Option& option : level.options) {
    const char* star = repeats(option) ? "*" : "";
    if (is_positional(option)) {
      specs.push_back(shell_word(star + zsh_value(option)));
      continue;
    }
    for (const std::string& name : split(option.names, ',')) {
      const char* joined = !option.value.empty() && name.starts_with("--") ? "=" : "";
      specs.push_back(shell_word(fmt::format("{}{}{}[{}]{}", star, name, joined, zsh_text(option.help),
                                             option.value.empty() ? "" : zsh_value(option))));
    }
  }
  const std::string arguments = join(specs, " \\\n    ");
  if (level.children.empty())
    return fmt::format("{}() {{\n  _arguments -S \\\n    {}\n}}\n\n", zsh_function(level.path), arguments);
  Words children;
  for (const auto& [name, summary] : level.children)
    children.push_back(shell_word(fmt::format("{}:{}", name, summary)));
  return fmt::format(R"({0}() {{
  local context state state_descr line next
  local -A opt_args
  local -a names=(
    {1}
  )
  _arguments \
    {2} \
    '1:command:->name' '*::argument:->rest' && return
  case $state in
    name) _describe command names ;;
    rest) next={3}$words[1]; (( $+functions[$next] )) && $next ;;
  esac
}}

)",
                     zsh_function(level.path), join(children, "\n    "), arguments,
                     level.path.empty() ? zsh_function("") : zsh_function(level.path) + "_");
}

/// In fish's single quotes, a backslash escapes a quote and itself.
std::string fish_word(std::string_view text) {
  return "'" + replace_all(replace_all(text, "\\", "\\\\"), "'", "\\'") + "'";
}

std::string fish_offer(const Option& option) {
  switch (offer_for(option)) {
    case Offer::choices:
      return " -f -a " + fish_word(choices_of(option));
    case Offer::files:
      return " -F";
    case Offer::folders:
      return " -f -a '(__fish_complete_directories)'";
    default:
      return " -f";
  }
}

std::string fish_level(const Level& level) {
  const std::string start = fmt::format("complete -c mb -n {}", fish_word(trim("__mb_is_at " + level.path)));
  std::string lines;
  for (const auto& [name, summary] : level.children) {
    lines += fmt::format("{} -a {} -d {}\n", start, name, fish_word(summary));
  }
  for (const Option& option : level.options) {
    lines += start;
    if (!is_positional(option)) {
      for (const std::string& name : split(option.names, ',')) {
        lines += name.starts_with("--") ? " -l " + name.substr(2) : " -s " + name.substr(1);
      }
      if (!option.value.empty()) lines += " -r";
    }
    lines +=
        fmt::format("{} -d {}\n", option.value.empty() ? "" : fish_offer(option), fish_word(option.help));
  }
  return lines;
}

}  // namespace

std::string bash_completion() {
  const std::vector<Level> levels = all_levels();
  std::string cases;
  for (const Level& level : levels) cases += bash_level(level);
  return fmt::format(R"(# Completion for mb in bash.
_mb() {{
  local current=${{COMP_WORDS[COMP_CWORD]}} previous=${{COMP_WORDS[COMP_CWORD - 1]}} path='' word flags
  local -a offer
  # bash cuts --format=json into three words.
  if [[ $current == = ]]; then
    current=''
  elif [[ $previous == = ]]; then
    previous=${{COMP_WORDS[COMP_CWORD - 2]}}
  fi
  for word in "${{COMP_WORDS[@]:1:COMP_CWORD-1}}"; do
    case ${{path:+$path }}$word in
      {}) path=${{path:+$path }}$word ;;
    esac
  done
  case $path in
{}  esac
  [[ $current != -* ]] || offer=(-W "$flags")
  [[ ${{offer[0]}} == -W ]] || compopt -o filenames 2>/dev/null
  mapfile -t COMPREPLY < <(compgen "${{offer[@]}}" -- "$current")
}}
complete -F _mb mb
)",
                     join(quoted_paths(levels), " | "), cases);
}

std::string zsh_completion() {
  std::string script = "#compdef mb\n\n";
  for (const Level& level : all_levels()) script += zsh_level(level);
  // zsh loads the file as the body of `_mb` from its fpath; a user may source it instead.
  return script +
         fmt::format("if [[ $funcstack[1] == _mb ]]; then\n  {0} \"$@\"\nelse\n  compdef {0} mb\nfi\n",
                     zsh_function(""));
}

std::string fish_completion() {
  const std::vector<Level> levels = all_levels();
  std::string script = fmt::format(R"(# Completion for mb in fish.
function __mb_is_at
    set -l path
    for word in (commandline -opc)[2..]
        if contains -- (string join ' ' -- $path $word) {}
            set -a path $word
        end
    end
    test "$path" = "$argv"
end

complete -c mb -f
)",
                                   join(quoted_paths(levels), " "));
  for (const Level& level : levels) script += fish_level(level);
  return script;
}

}  // namespace mb
