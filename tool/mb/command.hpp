#pragma once

// A command is a description and a function. The parser, the completion scripts and the man page are all made
// from the descriptions.

#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "project/project.hpp"
#include "support/diagnostics.hpp"
#include "support/json.hpp"

namespace mb {

enum class Occurs { optional, required, repeated, at_least_once };

struct Option {
  /// `-o,--output`; or, with no dash, the name of a positional argument.
  std::string_view names;
  /// What its value is called, as in `FILE`; empty for a flag.
  std::string_view value;
  std::string_view help;
  Occurs occurs = Occurs::optional;
  /// The values that it accepts, separated by commas; empty for any.
  std::string_view choices;
};

inline constexpr Option output_option{"-o,--output", "FILE", "Write to FILE rather than standard output"};

/// One run of a command: what was typed, and what it has to say.
class Invocation {
 public:
  /// By Option::names. A flag that was given has one empty value.
  std::map<std::string_view, std::vector<std::string>> given;
  /// What followed `--`.
  std::optional<std::vector<std::string>> after_dashes;
  /// `--format json`: standard output gets `result` and the diagnostics, and nothing from print().
  bool json = false;
  fs::path root;

  Diagnostics diagnostics;
  Json result = Json::object();

  bool has(const Option& option) const { return given.contains(option.names); }
  /// Empty when it was not given.
  std::string value(const Option& option) const;
  std::vector<std::string> values(const Option& option) const;

  /// Reads the config when first called.
  const Project& project();
  /// A result for people, on standard output.
  void print(std::string_view text) const;
  /// A document: to the file of `output_option`, else to standard output; under `--format json`, as `text`.
  void deliver(std::string_view text);

 private:
  std::optional<Project> project_;
};

struct Command {
  /// With its group, as in `db push`.
  std::string_view name;
  std::string_view summary;
  std::vector<Option> options;
  Exit (*run)(Invocation&);
  /// What the words after `--` are, as in `FLAGS`; empty when it takes none.
  std::string_view after_dashes;
};

/// Each command's file makes it known with a constant of this type.
struct Registration {
  explicit Registration(Command command);
};

/// In order of name.
const std::map<std::string_view, Command>& all_commands();

/// The options that every command takes.
const std::vector<Option>& global_options();
inline constexpr Option folder_option{"-C", "DIR", "Start in DIR rather than the working folder"};
inline constexpr Option format_option{"--format", "FORMAT", "Give results and messages as text or json",
                                      Occurs::optional, "text,json"};
inline constexpr Option verbose_option{"-v,--verbose", "", "Say what is done, and why"};

/// The summary of a group such as `db`.
std::string_view group_summary(std::string_view group);

}  // namespace mb
