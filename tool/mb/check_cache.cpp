#include "check_cache.hpp"

#include <map>

#include "sources/cache/archive.hpp"
#include "support/hash.hpp"

namespace mb {
namespace {

using Part = sources::CacheFolder::Part;

/// Of all that `check` reads in the store. It never opens the SQL, so the names of those files are enough.
std::string digest_of(const std::vector<EngineProject>& projects) {
  const Project& project = projects.front();
  std::vector<fs::path> files = {project.config_file()};
  for (const EngineProject& own : projects) {
    files.push_back(own.snapshot_file());
    for (const fs::path& folder : {own.migrations_folder(), own.changes_folder()}) {
      if (!fs::is_directory(folder)) continue;
      for (const fs::directory_entry& entry : fs::directory_iterator(folder)) files.push_back(entry.path());
    }
  }
  std::map<std::string, std::string> digests;
  for (const fs::path& file : files) {
    const bool is_read = file.extension() == ".json" || file.extension() == ".toml";
    if (fs::exists(fs::symlink_status(file)))
      digests[project.name_of(file)] = is_read ? sha256_hex(read_bytes(file)) : "";
  }
  return sources::pack(digests);
}

}  // namespace

CheckCache::CheckCache(const std::vector<EngineProject>& projects, const std::string& entries) {
  if (entries.empty()) return;
  try {
    key_ = sha256_hex(digest_of(projects) + sha256_hex(entries));
    cache_.emplace(projects.front().root, sources::find_installation(), true);
  } catch (const std::runtime_error&) {  // NOLINT(bugprone-empty-catch): the comparison itself will report it
  }
}

bool CheckCache::is_known(Diagnostics& diagnostics) const {
  const std::optional<std::string> bytes = cache_ ? cache_->read(Part::last_check) : std::nullopt;
  if (!bytes || !bytes->starts_with(key_)) return false;
  const auto warnings =
      sources::unpack<std::vector<Diagnostic>>(std::string_view(*bytes).substr(key_.size()));
  if (!warnings) return false;
  for (const Diagnostic& warning : *warnings) diagnostics.add(warning);
  return true;
}

void CheckCache::remember(const std::vector<Diagnostic>& warnings) const {
  if (cache_) cache_->write(Part::last_check, key_ + sources::pack(warnings));
}

}  // namespace mb
