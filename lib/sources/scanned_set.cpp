#include "sources/scanned_set.hpp"

#include <fnmatch.h>

#include <algorithm>

#include "sources/git.hpp"
#include "sources/paths.hpp"
#include "support/text.hpp"

namespace mb::sources {
namespace {

void walk(const fs::path& root, const std::string& prefix, std::vector<std::string>& files) {
  for (const auto& entry :
       fs::directory_iterator(root / prefix, fs::directory_options::skip_permission_denied)) {
    const std::string name = entry.path().filename().string();
    if (entry.is_symlink() || !entry.is_directory()) {
      files.push_back(prefix + name);
    } else if (name != ".git" && name != ".mb") {
      walk(root, prefix + name + "/", files);
    }
  }
}

ProcessSpec listing_command(const fs::path& root, const std::string& prefix) {
  return git_command(root / prefix, {"ls-files", "-z", "-v", "--stage", "--others", "--exclude-standard"},
                     !prefix.empty());
}

/// A project in a folder that an outer repository ignores is no part of that repository.
bool is_under_git(const fs::path& root) {
  const fs::path top = work_tree_of(root);
  if (top.empty()) return false;
  if (!find_program("git")) {
    throw Error({}, "git is not installed, and only it can tell which files it ignores", "install git");
  }
  return top == root || run_git(root, {"check-ignore", "--quiet", "."}).exit_code != 0;
}

/// A project may hold a checkout of mb, whose examples and tests have records that are not the project's.
void remove_checkouts_of_mb(std::vector<std::string>& sorted_files) {
  constexpr std::string_view header = "/attributes/mb/mb.hpp";
  std::vector<std::string> checkouts;
  for (const std::string& file : sorted_files) {
    if (!file.ends_with(header)) continue;
    std::string folder = file.substr(0, file.size() - header.size());
    if (std::ranges::binary_search(sorted_files, folder + "/cmake/mbConfig.cmake.in"))
      checkouts.push_back(std::move(folder));
  }
  for (const std::string& folder : checkouts)
    std::erase_if(sorted_files, [&](const std::string& file) { return is_below(file, folder); });
}

}  // namespace

bool matches_glob(std::string_view pattern, std::string_view path) {
  if (pattern.ends_with('/')) pattern.remove_suffix(1);
  if (pattern.empty()) return false;
  std::vector<std::string> parts = split(pattern, '/');
  if (parts.size() == 1) parts.insert(parts.begin(), "**");
  std::erase_if(parts, [](const std::string& part) { return part.empty() || part == "."; });
  const std::vector<std::string> names = split(path, '/');

  // Whether the parts so far can match exactly the first n names.
  std::vector<char> reached(names.size() + 1);
  reached[0] = 1;
  for (const std::string& part : parts) {
    std::vector<char> next(reached.size());
    for (std::size_t n = 0; n < next.size(); ++n) {
      const bool matches = part == "**" ? reached[n] != 0 || (n > 0 && next[n - 1] != 0)
                                        : n > 0 && reached[n - 1] != 0 &&
                                              ::fnmatch(part.c_str(), names[n - 1].c_str(), 0) == 0;
      next[n] = matches ? 1 : 0;
    }
    reached = std::move(next);
  }
  return std::ranges::find(reached, 1) != reached.end();
}

FileListing::FileListing(fs::path root) : root_(std::move(root)) {
  if (is_under_git(root_)) git_.emplace(listing_command(root_, ""));
}

bool FileListing::add_listed(const ProcessResult& listing, const std::string& prefix,
                             std::vector<std::string>& files) {
  using Reason = AbsentFile::Reason;
  // Each item is `? path`, or a tag, a mode, an object, a stage, a tab and a path. The tag is `S` for
  // skip-worktree, and in lower case for assume-unchanged.
  for (const std::string& item : git_items(listing)) {
    const char tag = item.front();
    std::string path = prefix + item.substr(tag == '?' ? 2 : item.find('\t') + 1);
    const bool is_submodule = tag != '?' && std::string_view(item).substr(2).starts_with("160000");
    std::error_code ignored;
    if (is_submodule || path.ends_with('/')) {
      const std::string inner = is_submodule ? path + '/' : path;
      const bool has_files = fs::exists(root_ / inner / ".git", ignored) &&
                             add_listed(run_process(listing_command(root_, inner)), inner, files);
      if (is_submodule && !has_files) absent_.push_back({path, Reason::submodule, {}, prefix});
      continue;
    }
    if ((tag == 'S' || tag == 's' || tag == 'h') && !fs::exists(fs::symlink_status(root_ / path, ignored))) {
      absent_.push_back(
          {path, tag == 'h' ? Reason::assumed_unchanged : Reason::skipped, split(item, ' ').at(2), prefix});
    }
    files.push_back(std::move(path));
  }
  return !listing.out.empty();
}

std::vector<std::string> FileListing::take() {
  std::vector<std::string> files;
  if (git_) {
    add_listed(git_->wait(), "", files);
  } else {
    walk(root_, "", files);
  }
  std::ranges::sort(files);
  files.erase(std::ranges::unique(files).begin(), files.end());
  remove_checkouts_of_mb(files);
  return files;
}

bool Exclusions::cover(std::string_view path) const {
  return is_below(path, build_folder) ||
         std::ranges::any_of(globs, [&](const std::string& glob) { return matches_glob(glob, path); });
}

std::set<std::string> ignored_by_git(const fs::path& root, const std::set<std::string>& paths) {
  if (paths.empty() || !is_under_git(root)) return {};
  std::string input;
  for (const std::string& path : paths) input += path + '\0';
  // Tracked files are never ignored, but git refuses to look for one in a submodule unless told not to check.
  ProcessResult matched = run_git(root, {"check-ignore", "-z", "--stdin", "--no-index"}, input);
  if (matched.exit_code == 1) return {};
  const std::vector<std::string> listed = FileListing(root).take();
  std::set<std::string> ignored;
  if (matched.exit_code != 0) matched = {.out = input};
  for (std::string& path : git_items(matched)) {
    if (!std::ranges::binary_search(listed, path)) ignored.insert(std::move(path));
  }
  return ignored;
}

}  // namespace mb::sources
