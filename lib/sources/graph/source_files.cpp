#include "sources/graph/source_files.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "sources/parallel.hpp"
#include "sources/paths.hpp"
#include "support/encoding.hpp"
#include "support/hash.hpp"

namespace mb::sources {

std::string SourceFiles::name(const SourceFile& file) const { return name_in(root_, file.path); }

const std::string& SourceFiles::real_folder(std::string_view folder) {
  const auto [known, added] = real_folders_.try_emplace(std::string(folder));
  SeenPath& seen = known->second;
  if (!added) return seen.real;
  const Stamp stamp = stamp_of(known->first);
  seen = {known->first, stamp.is_settled() ? stamp : Stamp()};
  if (stamp.exists()) seen.real = real_path(seen.path);
  // The stamp of the folder above shows when a missing one appears.
  if (stamp == Stamp() && folder.starts_with('/') && folder.size() > 1 && !folder.ends_with('/')) {
    const std::string parent(folder_of(folder));
    if (!real_folder(parent).empty()) real_folders_[parent].absent.append(file_name_of(folder)) += '/';
    seen.path.clear();
  }
  // The overlay may hold files of a folder that was deleted.
  std::error_code ignored;
  if (seen.real.empty() && !overlay.empty()) seen.real = fs::weakly_canonical(folder, ignored).string();
  return seen.real;
}

SourceFile* SourceFiles::find(const std::string& path) {
  if (const auto known = by_path_.find(path); known != by_path_.end()) return known->second;
  if (is_hidden_from_scan(root_, path)) return by_path_[path] = nullptr;
  const std::string& folder = real_folder(folder_of(path));
  if (folder.empty()) return nullptr;
  if (folder != folder_of(path)) {
    SourceFile* file = find(joined(folder, file_name_of(path)));
    return by_path_[path] = file;
  }
  const auto proxy = overlay.find(path);
  Stamp stamp = stamp_of(proxy == overlay.end() ? path : proxy->second);
  SourceFile* file = nullptr;
  if (stamp.is_file && stamp.is_link && proxy == overlay.end()) {
    const std::string target = real_path(path);
    if (!target.empty()) file = find(target);
    if (file != nullptr) links.emplace_back(path, file);
  } else if (stamp.is_file) {
    file = &files_.emplace_back(SourceFile{path, files_.size(), stamp});
  } else if (stamp != Stamp()) {
    no_files_.insert(path);
  } else {
    real_folders_[folder].absent.append(file_name_of(path)) += '/';
  }
  if (file != nullptr && std::ranges::binary_search(scanned, name_in(root_, path))) file->inside = true;
  return by_path_[path] = file;
}

void SourceFiles::note_seen(LastScan& last) {
  for (const auto& [link, file] : links) last.paths.push_back({link, {}, file->path});
  last.no_files.assign(no_files_.begin(), no_files_.end());
  for (const auto& [path, file] : by_path_) {
    if (file != nullptr && kind_of(path) == FileKind::other && is_below(path, root_))
      last.other_files.push_back(name_in(root_, path));
  }
  std::ranges::sort(last.other_files);
  for (const SourceFile& file : files_) {
    // A package replaces its files, which changes the stamp of their folder.
    SeenPath& folder = real_folders_[std::string(folder_of(file.path))];
    if (file.library && !is_below(file.path, root_) && folder.stamp.exists() && !file.marked &&
        !cache_.files.at(file.path).was_parsed) {
      folder.has_unread_headers = true;
      continue;
    }
    SeenFile& seen = last.files.emplace_back(SeenFile{file.path});
    if (file.outline == nullptr) continue;
    seen.stamp = cache_.files.at(file.path).stamp;
    seen.digest = *file.digest;
    if (!file.is_parsed && !file.marked && !file.library)
      seen.outline_hash = outline_hash_of(*file.outline, last.marker_words);
  }
  for (const auto& [folder, seen] : real_folders_) {
    if (!seen.path.empty()) last.paths.push_back(seen);
  }
}

std::string SourceFiles::bytes_of(const SourceFile& file) const {
  const auto proxy = overlay.find(file.path);
  return read_bytes(proxy == overlay.end() ? file.path : proxy->second, max_source_bytes);
}

std::string SourceFiles::text_of(const SourceFile& file) const {
  return decode_text(bytes_of(file), name(file));
}

void SourceFiles::read(const SourceFile& file, CachedFile& cached, bool brief) const {
  if (static_cast<std::size_t>(file.stamp.size) > max_source_bytes) {
    throw Error({name(file)},
                fmt::format("the file is larger than the limit of {} MiB", max_source_bytes >> 20U),
                "split it; or, if it holds no record, add it to `exclude` in .mb/config.toml");
  }
  // The stamp is tested before the read, so that any write after the read has a later time.
  const bool settled = !overlay.contains(file.path) && file.stamp.is_settled();
  std::string bytes = bytes_of(file);
  std::string digest = sha256_hex(bytes);
  if (digest != cached.digest || (cached.outline.brief && !brief)) {
    cached.outline = outline_of(decode_text(std::move(bytes), name(file)), brief);
    cached.digest = std::move(digest);
  }
  cached.stamp = settled ? file.stamp : Stamp();
}

void SourceFiles::load(const std::vector<SourceFile*>& files, unsigned jobs) {
  std::vector<std::pair<SourceFile*, CachedFile*>> stale;
  for (SourceFile* file : files) {
    file->library = !file->inside && std::ranges::any_of(system_folders, [&](const std::string& folder) {
      return is_below(file->path, folder);
    });
    CachedFile& cached = cache_.files[file->path];
    cached.used = true;
    cached.is_new = cached.is_new || cached.digest.empty();
    file->outline = &cached.outline;
    file->digest = &cached.digest;
    const bool too_brief = cached.outline.brief && (!file->library || whole_outlines);
    if (too_brief || cached.stamp != file->stamp) stale.emplace_back(file, &cached);
  }
  constexpr std::size_t worth_a_thread = 8;
  for_each_index(stale.size(), stale.size() < worth_a_thread ? 1 : jobs, [&](std::size_t index) {
    const auto [file, cached] = stale[index];
    read(*file, *cached, file->library && !whole_outlines);
  });
  cache_.changed = cache_.changed || !stale.empty();
  for (SourceFile* file : files) {
    const Hash path = hash_of(file->path);
    file->fingerprint = hash_of(*file->digest, path);
    file->outline_fingerprint = combine(path, file->outline->directives);
  }
}

}  // namespace mb::sources
