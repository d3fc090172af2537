// Files are first written below `.draft`. Renaming that folder to `.ready` commits them. They are then moved
// into place, which needs no free space, and which any later run can finish.

#include "project/store_lock.hpp"

#include <algorithm>
#include <set>

#include "support/log.hpp"

namespace mb {
namespace {

constexpr std::string_view draft_name = ".draft";
constexpr std::string_view ready_name = ".ready";

void publish(const fs::path& folder) {
  const fs::path ready = folder / ready_name;
  std::vector<fs::path> files;
  for (const fs::directory_entry& entry : fs::recursive_directory_iterator(ready)) {
    if (!entry.is_directory()) files.push_back(entry.path().lexically_relative(ready));
  }
  // SQL comes last and in order, as the Supabase CLI applies whatever it finds, without this lock.
  std::ranges::sort(files, {}, [](const fs::path& file) {
    return std::pair(file.parent_path().filename() == "migrations", file);
  });
  for (const fs::path& file : files) {
    const fs::path target = folder / file;
    fs::create_directories(target.parent_path());
    fs::rename(ready / file, target);
    sync_folder(target.parent_path());
  }
  fs::remove_all(ready);
}

void finish_last_write(const fs::path& folder) {
  if (fs::exists(folder / draft_name)) fs::remove_all(folder / draft_name);
  if (!fs::exists(folder / ready_name)) return;
  log::info("Finishing a migration whose writing was cut short.");
  publish(folder);
}

}  // namespace

// The root is locked, rather than a file in it, so that a command that only reads leaves nothing behind.
StoreLock::StoreLock(const Project& project) : store_(project.store), lock_(lock_exclusively(project.root)) {
  finish_last_write(store_);
  std::error_code ignored;
  for (const fs::directory_entry& entry : fs::directory_iterator(store_, ignored)) {
    if (entry.is_directory(ignored)) finish_last_write(entry.path());
  }
}

void StoreLock::write_together(const std::vector<std::pair<fs::path, std::string>>& files) const {
  std::set<fs::path> engine_folders;
  for (const auto& [path, content] : files) engine_folders.insert(*path.lexically_relative(store_).begin());
  // One engine's folder may be a link to another file system, which a rename could not reach from the store.
  const fs::path folder = engine_folders.size() == 1 ? store_ / *engine_folders.begin() : store_;
  const fs::path draft = folder / draft_name;
  try {
    for (const auto& [path, content] : files)
      write_atomically(draft / path.lexically_relative(folder), content);
    for (const auto& [path, content] : files) fs::create_directories(path.parent_path());
    sync_folder(draft);
    fs::rename(draft, folder / ready_name);
  } catch (...) {
    std::error_code ignored;
    fs::remove_all(draft, ignored);
    throw;
  }
  sync_folder(folder);
  publish(folder);
}

}  // namespace mb
