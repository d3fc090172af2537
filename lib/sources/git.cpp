#include "sources/git.hpp"

#include <fmt/format.h>

#include <cstdlib>

#include "support/text.hpp"

namespace mb::sources {

fs::path work_tree_of(const fs::path& folder) {
  std::error_code ignored;
  for (fs::path at = folder;; at = at.parent_path()) {
    if (fs::is_regular_file(at / ".git", ignored) || fs::exists(at / ".git/HEAD", ignored)) return at;
    if (!at.has_relative_path()) return {};
  }
}

ProcessSpec git_command(const fs::path& folder, std::vector<std::string> arguments, bool nested) {
  arguments.insert(arguments.begin(), "git");
  ProcessSpec spec{.arguments = std::move(arguments), .folder = folder};
  spec.environment = {{"GIT_OPTIONAL_LOCKS", "0"}, {"GIT_WORK_TREE", std::nullopt}};
  // Git sets its variables for a hook that starts at the top of the work tree, and the project may lie below
  // it.
  const fs::path top = work_tree_of(folder);
  for (const char* name : {"GIT_DIR", "GIT_INDEX_FILE"}) {
    const char* value = std::getenv(name);
    if (value != nullptr)
      spec.environment[name] = nested ? std::nullopt : std::optional((top / value).string());
  }
  if (!nested && std::getenv("GIT_DIR") != nullptr) spec.environment["GIT_WORK_TREE"] = top.string();
  return spec;
}

ProcessResult run_git(const fs::path& folder, std::vector<std::string> arguments, std::string input) {
  ProcessSpec spec = git_command(folder, std::move(arguments));
  spec.input = std::move(input);
  return run_process(spec);
}

std::vector<std::string> git_items(const ProcessResult& result) {
  if (result.exit_code != 0) {
    throw Error({}, fmt::format("git failed: {}", trim(result.err)), "make `git status` work in this folder");
  }
  std::vector<std::string> items = split(result.out, '\0');
  std::erase(items, "");
  return items;
}

std::vector<std::optional<std::string>> read_local_blobs(const fs::path& folder,
                                                         const std::vector<std::string>& objects,
                                                         bool nested) {
  ProcessSpec spec = git_command(folder, {"cat-file", "--batch"}, nested);
  spec.input = join(objects, "\n") + "\n";
  // An older git knows only the second variable, which stops it from reaching any remote.
  spec.environment["GIT_NO_LAZY_FETCH"] = "1";
  spec.environment["GIT_ALLOW_PROTOCOL"] = "";
  const std::string out = run_process(spec).out;

  // Each answer is `object missing`, or `object blob size` and then that many bytes. Git may also stop at an
  // object that it cannot fetch.
  std::vector<std::optional<std::string>> blobs;
  for (std::size_t at = 0, end = out.find('\n'); end != std::string::npos; end = out.find('\n', at)) {
    const std::vector<std::string> header = split(std::string_view(out).substr(at, end - at), ' ');
    at = end + 1;
    std::optional<std::string>& blob = blobs.emplace_back();
    if (header.size() != 3) continue;
    const std::size_t size = std::stoull(header[2]);
    if (size < out.size() - at) blob = out.substr(at, size);
    at += size + 1;
  }
  blobs.resize(objects.size());
  return blobs;
}

}  // namespace mb::sources
