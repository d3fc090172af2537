#include "command.hpp"

#include <cerrno>
#include <cstdio>
#include <cstring>

namespace mb {
namespace {

std::map<std::string_view, Command>& registry() {
  static std::map<std::string_view, Command> commands;
  return commands;
}

}  // namespace

std::string Invocation::value(const Option& option) const {
  return has(option) ? given.at(option.names).back() : "";
}

std::vector<std::string> Invocation::values(const Option& option) const {
  return has(option) ? given.at(option.names) : std::vector<std::string>();
}

const Project& Invocation::project() {
  if (!project_) project_ = open_project(root);
  return *project_;
}

void Invocation::print(std::string_view text) const {
  if (json || text.empty()) return;
  if (std::fwrite(text.data(), 1, text.size(), stdout) != text.size() || std::fflush(stdout) != 0) {
    throw Error({}, std::string("cannot write to standard output: ") + std::strerror(errno),
                "check where it is redirected to");
  }
}

void Invocation::deliver(std::string_view text) {
  if (const std::string file = value(output_option); !file.empty() && file != "-") {
    write_atomically(file, text);
    result["file"] = file;
  } else if (json) {
    result["text"] = text;
  } else {
    print(text);
  }
}

Registration::Registration(Command command) {
  const std::string_view name = command.name;
  registry().emplace(name, std::move(command));
}

const std::map<std::string_view, Command>& all_commands() { return registry(); }

const std::vector<Option>& global_options() {
  static const std::vector<Option> options = {folder_option, format_option, verbose_option};
  return options;
}

std::string_view group_summary(std::string_view group) {
  return group == "db" ? "Work with a database" : "Write the whole schema in another form";
}

}  // namespace mb
