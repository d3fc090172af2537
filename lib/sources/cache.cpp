#include "sources/cache.hpp"

#include <chrono>

#include "support/hash.hpp"
#include "support/log.hpp"

namespace mb::sources {
namespace {

constexpr std::size_t digest_size = 64;
constexpr const char* ignore_everything = "*\n";

/// Another build of mb may read the same sources otherwise.
std::string version_of(const fs::path& root, const Installation& installation) {
  std::string version = root.string();
  for (const fs::path& program : {installation.self, installation.scanner}) {
    const Stamp stamp = stamp_of(program.string());
    version += pack(stamp.size, stamp.modified);
  }
  return sha256_hex(version);
}

}  // namespace

Cache::Cache(const fs::path& root, const Installation& installation, bool stored) {
  if (!stored) return;
  folder_ = root / ".mb/cache";
  version_ = version_of(root, installation);
  had_store_ = stamp_of(folder_.parent_path().string()).exists();
}

void Cache::load() {
  if (!is_stored() || !stamp_of((folder_ / "scan").string()).is_file) return;
  try {
    const std::string bytes = read_bytes(folder_ / "scan");
    const std::string_view payload = std::string_view(bytes).substr(std::min(bytes.size(), 2 * digest_size));
    std::optional<CacheContent> content;
    if (bytes.starts_with(version_ + sha256_hex(payload))) content = unpack<CacheContent>(payload);
    if (content) static_cast<CacheContent&>(*this) = std::move(*content);
    if (!content) log::detail("the cache is damaged, or from another folder or build of mb: starting afresh");
  } catch (const Error& error) {
    log::detail(error.what());
  }
  for (auto& [key, cached] : replies) ++cached.age;
}

bool Cache::make_folder() {
  if (folder_.empty()) return false;
  try {
    const fs::path file = folder_ / ".gitignore";
    if (!fs::is_regular_file(file) || fs::file_size(file) != 2 || read_bytes(file) != ignore_everything) {
      write_atomically(file, ignore_everything, Durability::cache);
    }
    return true;
  } catch (const std::runtime_error& error) {
    log::detail(error.what());
    return false;
  }
}

std::string Cache::preamble_file(const std::string& key) {
  return make_folder() ? (folder_ / (key + ".pch")).string() : "";
}

void Cache::drop_unused() {
  // Recent replies stay, for a change that is taken back and for `--staged` beside the work tree.
  constexpr int max_reply_age = 8;
  constexpr int max_preamble_age = 2;
  std::error_code ignored;
  std::erase_if(files, [](const auto& item) { return !item.second.used; });
  std::erase_if(replies, [&](const auto& item) {
    const bool is_preamble = item.second.stamp.exists();
    const bool old = item.second.age > (is_preamble ? max_preamble_age : max_reply_age);
    if (old && is_preamble) fs::remove(folder_ / (item.first + ".pch"), ignored);
    return old;
  });
  // What a killed run or a lost cache left; a younger file may belong to a run that is still going.
  const auto stale = fs::file_time_type::clock::now() - std::chrono::minutes(10);
  for (const auto& entry : fs::directory_iterator(folder_, ignored)) {
    const fs::path name = entry.path().filename();
    const bool known = name == "scan" || name == ".gitignore" || replies.contains(name.stem().string());
    if (!known && entry.last_write_time(ignored) < stale) fs::remove(entry.path(), ignored);
  }
}

void Cache::save(bool scan_succeeded) {
  if (folder_.empty()) return;
  std::error_code ignored;
  if (!scan_succeeded && !had_store_) {
    fs::remove_all(folder_, ignored);
    fs::remove(folder_.parent_path(), ignored);
    return;
  }
  if (!changed || !make_folder()) return;
  drop_unused();
  const std::string payload = pack(static_cast<const CacheContent&>(*this));
  try {
    if (fs::is_directory(folder_ / "scan", ignored)) fs::remove_all(folder_ / "scan", ignored);
    write_atomically(folder_ / "scan", version_ + sha256_hex(payload) + payload, Durability::cache);
  } catch (const Error& error) {
    log::detail(error.what());
  }
}

}  // namespace mb::sources
