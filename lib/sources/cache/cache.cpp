#include "sources/cache/cache.hpp"

#include <algorithm>
#include <chrono>

namespace mb::sources {

void Cache::load() {
  const std::optional<std::string> bytes = folder_.read(CacheFolder::Part::scan);
  if (std::optional<CacheContent> content = bytes ? unpack<CacheContent>(*bytes) : std::nullopt)
    static_cast<CacheContent&>(*this) = std::move(*content);
  for (auto& [key, cached] : replies) ++cached.age;
}

std::string Cache::preamble_file(const std::string& key) {
  return folder_.make() ? (folder_.path() / (key + ".pch")).string() : "";
}

void Cache::drop_unused() {
  // Recent replies stay, for a change that is taken back and for `--staged` beside the work tree.
  constexpr int max_reply_age = 8;
  // Preambles are large, so only the last few stay, however long ago a marked file was edited.
  constexpr std::size_t max_preambles = 3;
  std::vector<int> ages;
  for (const auto& [key, cached] : replies) {
    if (cached.stamp.exists()) ages.push_back(cached.age);
  }
  std::ranges::sort(ages);
  const int max_preamble_age = ages.empty() ? 0 : ages[std::min(ages.size(), max_preambles) - 1];
  std::error_code ignored;
  std::erase_if(files, [](const auto& item) { return !item.second.used; });
  std::erase_if(replies, [&](const auto& item) {
    const bool is_preamble = item.second.stamp.exists();
    const bool old = item.second.age > (is_preamble ? max_preamble_age : max_reply_age);
    if (old && is_preamble) fs::remove(folder_.path() / (item.first + ".pch"), ignored);
    return old;
  });
  // Delete what a killed run or a lost cache left behind. A younger file may belong to a run that is still
  // going.
  const auto stale = fs::file_time_type::clock::now() - std::chrono::minutes(10);
  for (const auto& entry : fs::directory_iterator(folder_.path(), ignored)) {
    const fs::path name = entry.path().filename();
    const bool known = CacheFolder::owns(name) || replies.contains(name.stem().string());
    if (!known && entry.last_write_time(ignored) < stale) fs::remove(entry.path(), ignored);
  }
}

void Cache::save() {
  if (!changed || !folder_.make()) return;
  drop_unused();
  folder_.write(CacheFolder::Part::scan, pack(static_cast<const CacheContent&>(*this)));
}

}  // namespace mb::sources
