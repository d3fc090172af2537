#include "project/project.hpp"

#include "project/config_file.hpp"

namespace mb {

fs::path find_root(const fs::path& start) {
  const fs::path first = fs::weakly_canonical(fs::absolute(start));
  fs::path git_root;
  std::error_code ignored;
  for (fs::path folder = first;; folder = folder.parent_path()) {
    if (fs::is_directory(folder / ".mb", ignored)) return folder;
    // In a worktree or a submodule, `.git` is a file.
    if (git_root.empty() && fs::exists(folder / ".git", ignored)) git_root = folder;
    if (!folder.has_relative_path()) return git_root.empty() ? first : git_root;
  }
}

Project open_project(const fs::path& root, const fs::path& store) {
  Project project{root, store.empty() ? root / ".mb" : store};
  if (const fs::path file = project.config_file(); fs::exists(file)) {
    constexpr std::size_t max_config_bytes = std::size_t{4} << 20U;
    project.config = parse_config(read_text(file, max_config_bytes), project.name_of(file));
  }
  return project;
}

}  // namespace mb
