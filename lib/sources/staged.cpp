#include "sources/staged.hpp"

#include <set>

#include "sources/git.hpp"
#include "sources/paths.hpp"

namespace mb::sources {
namespace {

fs::path top_of(const fs::path& root) {
  fs::path top = work_tree_of(root);
  if (top.empty()) {
    throw Error({}, "--staged reads git's index, and this folder is in no git repository",
                "leave out --staged");
  }
  return top;
}

/// `paths` are relative to `top`. Git applies its filters and line ends, as a checkout would.
void copy_from_index(const fs::path& top, const std::set<std::string>& paths, const fs::path& scratch) {
  if (paths.empty()) return;
  std::string input;
  for (const std::string& path : paths) input += path + '\0';
  const std::string prefix = "--prefix=" + scratch.string() + "/";
  const std::vector<std::string> checkout = {"checkout-index", "--force", "-z", "--stdin", prefix};
  if (run_git(top, checkout, input).exit_code == 0) return;

  // From 2.36, git refuses a skip-worktree file unless given an option that older ones refuse. Every version
  // reads it from a new index, which has no such bits.
  const TemporaryFolder folder;
  const auto run_on_new_index = [&](std::vector<std::string> arguments, std::string text) {
    arguments.insert(arguments.begin(), {"-c", "core.sparseCheckout=false", "-c", "core.splitIndex=false"});
    ProcessSpec spec = git_command(top, std::move(arguments));
    spec.environment["GIT_INDEX_FILE"] = (folder.path() / "index").string();
    spec.input = std::move(text);
    git_items(run_process(spec));
  };
  run_on_new_index({"update-index", "-z", "--index-info"}, run_git(top, {"ls-files", "-z", "--stage"}).out);
  run_on_new_index(checkout, input);
}

}  // namespace

fs::path copy_staged_store(const fs::path& root, const fs::path& scratch) {
  const fs::path top = top_of(root);
  const std::vector<std::string> paths =
      git_items(run_git(root, {"ls-files", "-z", "--full-name", "--", ".mb"}));
  copy_from_index(top, {paths.begin(), paths.end()}, scratch);
  return (scratch / root.lexically_relative(top) / ".mb").lexically_normal();
}

Overlay staged_overlay(const fs::path& root, const std::string& build_folder, const fs::path& scratch) {
  const fs::path top = top_of(root);
  Overlay overlay;
  std::set<std::string> differing;
  // Each change is `:mode mode object object status`, and then its path.
  const std::vector<std::string> changes =
      git_items(run_git(top, {"diff-files", "-z", "--ignore-submodules"}));
  for (std::size_t at = 0; at + 1 < changes.size(); at += 2) {
    const std::string& path = changes[at + 1];
    if (changes[at].ends_with('U')) {
      throw Error({name_in(root.string(), (top / path).string())},
                  "this file has an unresolved merge conflict", "resolve it, and `git add` it");
    }
    // `git add -N` promises a file, which the commit will not have.
    if (changes[at].ends_with('A')) overlay[(top / path).string()] = "";
    if (changes[at].starts_with(":100")) differing.insert(path);
  }
  // Git does not compare the files that are marked assume-unchanged or skip-worktree.
  for (const std::string& item :
       git_items(run_git(top, {"ls-files", "-z", "-v", "-co", "--exclude-standard"}))) {
    const std::string path = item.substr(2);
    if (item[0] == '?') {
      const std::string whole = joined(top.string(), path);
      if (!is_below(whole, build_folder)) overlay[whole] = "";
    } else if (item[0] != 'H' && kind_of(path) != FileKind::other) {
      differing.insert(path);
    }
  }
  copy_from_index(top, differing, scratch);
  for (const std::string& path : differing) overlay[(top / path).string()] = (scratch / path).string();
  return overlay;
}

}  // namespace mb::sources
