#include "sources/commands/other_tree.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <set>

#include "sources/cache/stamp.hpp"
#include "sources/paths.hpp"
#include "sources/unit.hpp"

namespace mb::sources {
namespace {

constexpr const char* remedy =
    "delete the build folder and configure it again here, or name this checkout's with -p DIR";

std::string normal(const std::string& path) { return fs::path(path).lexically_normal().string(); }

/// Returns the start of the longest suffix of the path that also names a file below the root.
std::size_t start_of_twin(const std::string& path, const std::string& root) {
  std::size_t slash = 0;
  while (slash != std::string::npos && !stamp_of(joined(root, path.substr(slash + 1))).is_file)
    slash = path.find('/', slash + 1);
  return slash;
}

bool have_same_bytes(const std::string& a, const std::string& b) {
  const Stamp stamp = stamp_of(a);
  return stamp.is_file && stamp.size == stamp_of(b).size &&
         static_cast<std::size_t>(stamp.size) <= max_source_bytes && read_bytes(a) == read_bytes(b);
}

/// A database may name its sources from its own place, and its include folders in full. A second tree with
/// the same database in the same place is then the original.
void check_include_folders(const Build& build, const std::string& root, const std::string& database) {
  if (!is_below(database, root)) return;
  const std::string name = name_in(root, database);
  std::set<const Flags*> seen;
  std::set<std::string> folders;
  for (const CompileCommand& command : build.commands) {
    const Flags& flags = *command.flags;
    if (!seen.insert(&flags).second) continue;
    for (const Words* some : {&flags.quote_folders, &flags.folders, &flags.system_folders})
      folders.insert(some->begin(), some->end());
  }
  for (const std::string& written : folders) {
    if (is_below(written, root)) continue;
    const std::string folder = real_path(written);
    if (is_below(folder, root)) continue;
    for (std::string other = folder; other.size() > 1 && other != root;
         other = std::string(folder_of(other))) {
      if (is_below(root, other) || !have_same_bytes(joined(other, name), database)) continue;
      const std::string twin = real_path(root + folder.substr(other.size()));
      const auto is_twin = [&](const std::string& used) { return real_path(used) == twin; };
      if (twin.empty() || std::ranges::any_of(folders, is_twin)) continue;
      throw Error({name}, fmt::format("these commands read the headers in {}, not those in {}", folder, twin),
                  remedy);
    }
  }
}

}  // namespace

void check_for_other_tree(Build& build, const fs::path& root_path, const fs::path& database) {
  const std::string root = root_path.string();
  const auto is_named_here = [&](const CompileCommand& command) {
    return is_below(command.file, root) && is_below(normal(command.file), root);
  };
  const auto leads_here = [&](const CompileCommand& command) {
    std::error_code ignored;
    return is_below(fs::weakly_canonical(command.file, ignored).string(), root);
  };
  if (std::ranges::any_of(build.commands, is_named_here) || std::ranges::any_of(build.commands, leads_here)) {
    check_include_folders(build, root, real_path(database.string()));
    return;
  }

  // This maps a folder to the compiled files below it that the root has too.
  std::map<std::string, Words> twins;
  for (const CompileCommand& command : build.commands) {
    const std::string file = normal(command.file);
    const std::size_t slash = start_of_twin(file, root);
    if (slash == std::string::npos) continue;
    const std::string name = file.substr(slash + 1);
    // The project is made of links to the files that are compiled.
    if (real_path(joined(root, name)) == real_path(file)) return;
    twins[file.substr(0, std::max<std::size_t>(slash, 1))].push_back(name);
  }
  // A library of headers has no command of its own.
  if (twins.empty()) return;
  const auto most = std::ranges::max_element(twins, {}, [](const auto& item) { return item.second.size(); });
  const std::string& other = most->first;
  const Words& names = most->second;

  Diagnostic report{{name_in(root, database.string())},
                    fmt::format("these commands compile the sources in {}, not those in {}", other, root),
                    remedy};
  const auto is_there = [&](const std::string& name) { return stamp_of(joined(other, name)).exists(); };
  const auto is_copy = [&](const std::string& name) {
    return have_same_bytes(joined(other, name), joined(root, name));
  };
  const bool is_same_project =
      is_below(real_path(database.string()), root) || is_there(".mb") || std::ranges::any_of(names, is_copy);
  if (is_same_project && std::ranges::any_of(names, is_there)) throw Error({std::move(report)});
  report.severity = Severity::warning;
  build.warnings.push_back(std::move(report));
}

}  // namespace mb::sources
