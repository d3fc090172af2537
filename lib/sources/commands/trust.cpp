#include "sources/commands/trust.hpp"

#include <fmt/format.h>

#include <map>
#include <set>

#include "sources/git.hpp"
#include "sources/paths.hpp"

namespace mb::sources {
namespace {

/// The superproject of a submodule came with the same clone.
std::string outermost_work_tree(const fs::path& folder) {
  fs::path top = work_tree_of(folder);
  while (top.has_relative_path()) {
    fs::path outer = work_tree_of(top.parent_path());
    if (outer.empty()) break;
    top = std::move(outer);
  }
  return top.string();
}

/// A link in the repository counts, as it may give any program the name of a compiler.
bool lies_in(const fs::path& program, const std::string& top) {
  const std::string folder = real_path(program.parent_path().string());
  return is_below(joined(folder, program.filename().string()), top) ||
         is_below(real_path(program.string()), top);
}

bool is_tracked(const fs::path& file, const fs::path& root) {
  const fs::path folder = file.parent_path();
  const fs::path top = work_tree_of(folder);
  if (top.empty()) return false;
  const ProcessResult listed =
      run_process(git_command(folder, {"--literal-pathspecs", "ls-files", "--", file.filename().string()},
                              top != work_tree_of(root)));
  return listed.exit_code != 0 || !listed.out.empty();
}

}  // namespace

void drop_untrusted_compilers(Build& build, const fs::path& root, const fs::path& database) {
  const fs::path real_database = fs::canonical(database);
  const std::string top = outermost_work_tree(real_database.parent_path());
  if (top.empty()) return;
  const std::string projects_top = outermost_work_tree(root);
  std::set<std::string> untrusted;
  for (const CompileCommand& command : build.commands) untrusted.insert(command.flags->compiler);
  std::erase_if(untrusted, [&](const std::string& compiler) {
    const std::optional<fs::path> program = compiler.empty() ? std::nullopt : find_program(compiler);
    return !program ||
           (is_compiler_name(compiler) && !lies_in(*program, top) && !lies_in(*program, projects_top));
  });
  // Git is asked last, so the usual build pays nothing for this.
  if (untrusted.empty() || !is_tracked(real_database, root)) return;

  std::map<std::shared_ptr<const Flags>, std::shared_ptr<const Flags>> replacements;
  for (CompileCommand& command : build.commands) {
    if (!untrusted.contains(command.flags->compiler)) continue;
    const auto [replacement, added] = replacements.try_emplace(command.flags);
    if (added) {
      Flags flags = *command.flags;
      flags.compiler.clear();
      replacement->second = std::make_shared<Flags>(std::move(flags));
    }
    command.flags = replacement->second;
  }
  for (const std::string& compiler : untrusted) {
    build.warnings.push_back(
        {.where = {name_in(root.string(), real_database.string())},
         .message = fmt::format("git tracks this file, so its compiler '{}' is not run, and Clang's default "
                                "target and standard library are used",
                                name_in(root.string(), fs::path(compiler).lexically_normal().string())),
         .help = "if you trust that program, pass --trust-compilers",
         .severity = Severity::warning});
  }
}

}  // namespace mb::sources
