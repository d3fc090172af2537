// Files are first written below `.draft`. Renaming that folder to `.ready` is the moment at which they count.
// They then move into place, which needs no free space, and which any later run can finish.

#include "project/store_lock.hpp"

#include <algorithm>

#include "support/log.hpp"

namespace mb {
namespace {

constexpr std::string_view draft_name = ".draft";
constexpr std::string_view ready_name = ".ready";

}  // namespace

// The root is locked, rather than a file in it, so that a command that only reads leaves nothing behind.
StoreLock::StoreLock(const Project& project)
    : folder_(project.output_folder()), lock_(lock_exclusively(project.root)) {
  if (fs::exists(folder_ / draft_name)) fs::remove_all(folder_ / draft_name);
  if (!fs::exists(folder_ / ready_name)) return;
  log::info("Finishing a migration whose writing was cut short.");
  publish();
}

void StoreLock::write_together(const std::vector<std::pair<fs::path, std::string>>& files) const {
  const fs::path draft = folder_ / draft_name;
  try {
    for (const auto& [path, content] : files)
      write_atomically(draft / path.lexically_relative(folder_), content);
    for (const auto& [path, content] : files) fs::create_directories(path.parent_path());
    sync_folder(draft);
    fs::rename(draft, folder_ / ready_name);
  } catch (...) {
    std::error_code ignored;
    fs::remove_all(draft, ignored);
    throw;
  }
  sync_folder(folder_);
  publish();
}

void StoreLock::publish() const {
  const fs::path ready = folder_ / ready_name;
  std::vector<fs::path> files;
  for (const fs::directory_entry& entry : fs::recursive_directory_iterator(ready)) {
    if (!entry.is_directory()) files.push_back(entry.path().lexically_relative(ready));
  }
  // SQL comes last and in order, as the Supabase CLI applies whatever it finds, without this lock.
  std::ranges::sort(files, {},
                    [](const fs::path& file) { return std::pair(file.extension() == ".sql", file); });
  for (const fs::path& file : files) {
    const fs::path target = folder_ / file;
    fs::create_directories(target.parent_path());
    fs::rename(ready / file, target);
    sync_folder(target.parent_path());
  }
  fs::remove_all(ready);
}

}  // namespace mb
