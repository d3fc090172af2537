#include "sources/absent_files.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "sources/cache/stamp.hpp"
#include "sources/commands/compile_commands.hpp"
#include "sources/git.hpp"
#include "sources/paths.hpp"
#include "support/encoding.hpp"
#include "support/text.hpp"

namespace mb::sources {
namespace {

using Reason = AbsentFile::Reason;

constexpr std::size_t max_reports = 10;
/// This bounds the text that is in memory at once.
constexpr std::size_t blobs_at_once = 512;

bool is_stored(const AbsentFile& file) { return file.path.starts_with(".mb/"); }

bool is_lfs_pointer(std::string_view text) { return text.starts_with("version https://git-lfs."); }

bool holds_lfs_pointer(const std::string& path) {
  // A Git LFS pointer is a small file: an address, a SHA-256 and a size.
  const Stamp stamp = stamp_of(path);
  return stamp.is_file && stamp.size > 100 && stamp.size < 1024 && is_lfs_pointer(read_bytes(path));
}

std::string remedy_for(const AbsentFile& file) {
  const std::string path = shell_word(file.path);
  switch (file.reason) {
    case Reason::submodule:
      return fmt::format("run `git submodule update --init --recursive {}`", path);
    case Reason::lfs_pointer:
      return "run `git lfs pull`";
    case Reason::assumed_unchanged:
      return fmt::format("run `git checkout -- {}`", path);
    case Reason::skipped:
      break;
  }
  const std::string_view folder = is_stored(file) ? ".mb" : folder_of(file.path);
  return fmt::format("run `git sparse-checkout add {}`, or `git checkout --ignore-skip-worktree-bits -- {}`",
                     shell_word(folder.empty() ? "/" + file.path : std::string(folder)), path);
}

}  // namespace

Diagnostic absence_error(const AbsentFile& file, std::string_view consequence) {
  std::string help = remedy_for(file);
  if (!is_stored(file))
    help +=
        fmt::format("\nif it has no table of yours, add \"{}\" to `exclude` in .mb/config.toml", file.path);
  return {{file.path},
          fmt::format("this {} is not checked out, {}",
                      file.reason == Reason::submodule ? "submodule" : "file", consequence),
          std::move(help)};
}

std::vector<AbsentFile> absent_from_scan(std::vector<AbsentFile> absent, const ScanRequest& request,
                                         const Exclusions& exclusions) {
  // Under --staged, git's index gives the text of every file but those of submodules.
  std::erase_if(absent, [&](const AbsentFile& file) {
    if (file.reason == Reason::submodule || (request.staged && file.repository.empty())) return true;
    return !is_stored(file) && (kind_of(file.path) == FileKind::other || exclusions.cover(file.path));
  });
  return absent;
}

void refuse_absent_marks(const std::vector<AbsentFile>& absent, const fs::path& root,
                         const std::function<bool(std::string_view text)>& has_mark) {
  if (const auto stored = std::ranges::find_if(absent, is_stored); stored != absent.end())
    throw Error({absence_error(*stored, "and mb needs all of .mb")});

  std::vector<Diagnostic> errors;
  for (std::size_t first = 0; first < absent.size() && errors.size() < max_reports;) {
    const std::string& repository = absent[first].repository;
    Words objects;
    for (std::size_t at = first;
         at < absent.size() && absent[at].repository == repository && objects.size() < blobs_at_once; ++at)
      objects.push_back(absent[at].object);
    for (std::optional<std::string>& blob :
         read_local_blobs(root / repository, objects, !repository.empty())) {
      const AbsentFile& file = absent[first++];
      if (!blob || is_lfs_pointer(*blob)) {
        errors.push_back(absence_error(file, "and git has not fetched it, so it may hold a record"));
      } else if (has_mark(decode_text(std::move(*blob), file.path))) {
        errors.push_back(absence_error(file, "and it holds an mb:: mark"));
      }
    }
  }
  errors.resize(std::min(errors.size(), max_reports));
  if (!errors.empty()) throw Error(std::move(errors));
}

std::vector<AbsentFile> unseen_files(const ScanRequest& request, bool scanned) {
  const std::string root = request.root.string();
  if (work_tree_of(request.root).empty()) return {};
  FileListing listing(request.root);
  const Words names = listing.take();
  std::vector<AbsentFile> unseen = listing.absent();
  std::erase_if(unseen, [&](const AbsentFile& file) {
    if (file.reason == Reason::submodule) return false;
    const FileKind kind = kind_of(file.path);
    return kind == FileKind::other || (scanned && kind == FileKind::header) ||
           (scanned && request.staged && file.repository.empty());
  });
  for (const std::string& name : names) {
    if (kind_of(name) != FileKind::other && holds_lfs_pointer(joined(root, name)))
      unseen.push_back({.path = name, .reason = Reason::lfs_pointer});
  }
  if (unseen.empty()) return unseen;
  const Exclusions exclusions{request.config.exclude, name_in(root, find_build_folder(request))};
  // A glob such as `vendor/*` covers all that a submodule could hold.
  std::erase_if(unseen, [&](const AbsentFile& file) {
    return exclusions.cover(file.reason == Reason::submodule ? file.path + "/*" : file.path);
  });
  unseen.resize(std::min(unseen.size(), max_reports));
  return unseen;
}

}  // namespace mb::sources
