#include "sources/commands/toolchain.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cstdlib>
#include <optional>

#include "sources/paths.hpp"
#include "sources/unit.hpp"
#include "support/log.hpp"
#include "support/process.hpp"
#include "support/text.hpp"

namespace mb::sources {
namespace {

/// A compiler's own `stddef.h` and intrinsics use built-ins that only it has.
bool holds_built_ins(const std::string& folder) {
  const auto has = [&](const char* name) { return stamp_of(joined(folder, name)).exists(); };
  return has("stdarg.h") && (has("stdint-gcc.h") || has("__stddef_max_align_t.h"));
}

std::optional<Toolchain> read_search_list(const std::string& output, const Installation& installation) {
  Toolchain toolchain;
  const std::string ours = (installation.resources / "include").string();
  Words last;
  bool listing = false;
  for (const std::string& line : split(output, '\n')) {
    if (line.starts_with("Target: ")) toolchain.target = trim(line.substr(8));
    if (line.starts_with("ignoring nonexistent directory \"")) toolchain.input_stamps[split(line, '"')[1]];
    if (line.starts_with("End of search list")) {
      // If none of the compiler's folders holds built-in headers, Clang's must still come before the C
      // library's.
      if (std::ranges::find(toolchain.folders, ours) == toolchain.folders.end()) {
        const auto c_library = std::ranges::find_if(toolchain.folders, [](const std::string& folder) {
          return folder.find("c++") == std::string::npos;
        });
        toolchain.folders.insert(c_library, ours);
      }
      std::ranges::copy(last, std::back_inserter(toolchain.folders));
      return toolchain;
    }
    const std::string folder = listing ? real_path(std::string(trim(line))) : "";
    listing = listing || line.starts_with("#include <...> search starts here");
    if (folder.empty()) continue;
    toolchain.input_stamps[folder];
    if (folder.find("c++") != std::string::npos) toolchain.input_stamps[std::string(folder_of(folder))];
    const bool built_in = holds_built_ins(folder);
    toolchain.folders.push_back(built_in ? ours : folder);
    // GCC keeps omp.h and quadmath.h among its own.
    if (built_in && stamp_of(joined(folder, "stdint-gcc.h")).exists()) last.push_back(folder);
  }
  return std::nullopt;
}

std::optional<Toolchain> ask(Words command, const Flags& flags, const Installation& installation) {
  const std::string program = command.front();
  command.insert(command.end(), flags.toolchain.begin(), flags.toolchain.end());
  command.insert(command.end(), {"-E", "-v", "-x", "c++", "/dev/null"});
  ProcessSpec spec{.arguments = std::move(command)};
  // The two variables for dependencies would make the compiler write a file.
  spec.environment = {
      {"LC_ALL", "C"}, {"DEPENDENCIES_OUTPUT", std::nullopt}, {"SUNPRO_DEPENDENCIES", std::nullopt}};
  const ProcessResult answer = run_process(spec);
  std::optional<Toolchain> toolchain = read_search_list(answer.err + answer.out, installation);
  if (toolchain)
    log::detail(fmt::format("{} looks for headers in {}", program, join(toolchain->folders, ", ")));
  return toolchain;
}

}  // namespace

const Toolchain& find_toolchain(const Flags& flags, const Installation& installation,
                                std::map<std::string, Toolchain>& known) {
  const std::string compiler =
      flags.compiler.empty() ? "" : find_program(flags.compiler).value_or("").string();
  Words question = flags.toolchain;
  question.push_back(compiler);
  for (const char* variable : {"CPATH", "CPLUS_INCLUDE_PATH", "GCC_EXEC_PREFIX"}) {
    const char* value = std::getenv(variable);
    question.emplace_back(value != nullptr ? value : "");
  }
  Toolchain& toolchain = known[join(question, "\n")];
  const auto holds = [](const auto& item) { return stamp_of(item.first) == item.second; };
  if (!toolchain.folders.empty() && std::ranges::all_of(toolchain.input_stamps, holds)) return toolchain;

  std::optional<Toolchain> found;
  try {
    if (!compiler.empty()) found = ask({compiler}, flags, installation);
  } catch (const Error& error) {
    log::detail(error.what());
  }
  if (!found) found = ask({installation.scanner.string(), scanner_search_path}, flags, installation);
  if (!found) {
    throw Error(
        {installation.scanner.string()},
        fmt::format("cannot find the standard library under the flags '{}'", join(flags.toolchain, " ")),
        "check those flags, and that this program starts: it needs Clang's libraries");
  }
  toolchain = std::move(*found);
  if (!compiler.empty()) toolchain.input_stamps[compiler];
  for (auto& [path, stamp] : toolchain.input_stamps) stamp = stamp_of(path);
  return toolchain;
}

SearchPath search_path(const Flags& flags, const Toolchain& toolchain, const Installation& installation) {
  const auto add = [](Words& into, const Words& folders, const Words& except) {
    for (const std::string& folder : folders) {
      std::string real = real_path(folder);
      if (!real.empty() && std::ranges::count(into, real) + std::ranges::count(except, real) == 0) {
        into.push_back(std::move(real));
      }
    }
  };
  Words system;
  add(system, flags.system_folders, {});
  add(system, toolchain.folders, {});
  add(system, flags.last_folders, {});
  // Compilers ignore an -I that is also a system folder.
  Words angled;
  add(angled, flags.folders, system);
  add(system, {installation.attributes.string(), installation.rows.string()}, angled);

  SearchPath path;
  add(path.folders, flags.quote_folders, system);
  path.first_angled = path.folders.size();
  path.folders.insert(path.folders.end(), angled.begin(), angled.end());
  path.first_system = path.folders.size();
  path.folders.insert(path.folders.end(), system.begin(), system.end());
  return path;
}

Words language_arguments(const Flags& flags, const Toolchain& toolchain, const Installation& installation) {
  Words arguments = {"-resource-dir", installation.resources.string(), "-nostdinc", "-nostdinc++"};
  if (!toolchain.target.empty()) arguments.push_back("--target=" + toolchain.target);
  arguments.insert(arguments.end(), flags.language.begin(), flags.language.end());
  return arguments;
}

Words search_arguments(const SearchPath& path) {
  Words arguments;
  for (std::size_t at = 0; at < path.folders.size(); ++at) {
    arguments.emplace_back(at < path.first_angled ? "-iquote" : at < path.first_system ? "-I" : "-isystem");
    arguments.push_back(path.folders[at]);
  }
  return arguments;
}

}  // namespace mb::sources
