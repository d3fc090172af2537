#include "sources/cache/last_scan.hpp"

#include <algorithm>

#include "sources/cache/archive.hpp"
#include "sources/paths.hpp"
#include "sources/unit.hpp"
#include "support/encoding.hpp"
#include "support/hash.hpp"
#include "support/text.hpp"

namespace mb::sources {
namespace {

bool has_any(const Hashes& names, const Hashes& wanted) {
  return std::ranges::any_of(names, [&](Hash name) { return has_hash(wanted, name); });
}

Freshness check_file(SeenFile& file, const MarkerWords& marker_words) {
  const Stamp stamp = stamp_of(file.path);
  if (!stamp.is_file || stamp.is_link) return Freshness::outdated;
  if (file.digest.empty() || stamp == file.stamp) return Freshness::same;
  // The stamp is tested before the read, so that any write after the read has a later time.
  const bool settled = stamp.is_settled();
  try {
    std::string bytes = read_bytes(file.path, max_source_bytes);
    std::string digest = sha256_hex(bytes);
    if (digest != file.digest &&
        (file.outline_hash == 0 ||
         file.outline_hash !=
             outline_hash_of(outline_of(decode_text(std::move(bytes), file.path)), marker_words))) {
      return Freshness::outdated;
    }
    file.digest = std::move(digest);
  } catch (const Error&) {
    // A full scan will report what is wrong with the file.
    return Freshness::outdated;
  }
  file.stamp = settled ? stamp : Stamp();
  return settled ? Freshness::same_but_for_stamps : Freshness::same;
}

Freshness check_path(SeenPath& seen) {
  const Stamp stamp = stamp_of(seen.path);
  if (!stamp.exists()) return seen.real.empty() ? Freshness::same : Freshness::outdated;
  if (stamp == seen.stamp) return Freshness::same;
  const bool settled = stamp.is_settled();
  if (seen.has_unread_headers || real_path(seen.path) != seen.real) return Freshness::outdated;
  for (const std::string& name : split(seen.absent, '/')) {
    if (!name.empty() && stamp_of(joined(seen.path, name)) != Stamp()) return Freshness::outdated;
  }
  seen.stamp = settled ? stamp : Stamp();
  // Saving the new stamp costs more than looking for a few names.
  constexpr std::size_t many_names = 2000;
  return settled && seen.absent.size() > many_names ? Freshness::same_but_for_stamps : Freshness::same;
}

}  // namespace

Hash outline_hash_of(const Outline& outline, const MarkerWords& marker_words) {
  const bool instantiates =
      has_any(marker_words.templates, outline.instantiated) ||
      (has_any(marker_words.instantiating, outline.words) && has_any(marker_words.templates, outline.words));
  return combine(outline.directives, outline.guard, outline.marks,
                 has_any(marker_words.marking, outline.words), instantiates);
}

Freshness check_files(LastScan& last) {
  Freshness freshness = Freshness::same;
  for (SeenFile& file : last.files) {
    const Freshness its = check_file(file, last.marker_words);
    if (its == Freshness::outdated) return its;
    if (its != Freshness::same) freshness = its;
  }
  for (SeenPath& seen : last.paths) {
    const Freshness its = check_path(seen);
    if (its == Freshness::outdated) return its;
    if (its != Freshness::same) freshness = its;
  }
  const auto is_file = [](const std::string& path) { return stamp_of(path).is_file; };
  return std::ranges::any_of(last.no_files, is_file) ? Freshness::outdated : freshness;
}

bool is_touched(const LastScan& last, const Overlay& overlay) {
  if (overlay.empty()) return false;
  // A file that only the index has may be anywhere that the scan found nothing.
  const auto is_deleted = [](const auto& item) {
    return !item.second.empty() && !stamp_of(item.first).is_file;
  };
  return std::ranges::any_of(overlay, is_deleted) ||
         std::ranges::any_of(last.files, [&](const SeenFile& file) { return overlay.contains(file.path); }) ||
         std::ranges::any_of(last.paths, [&](const SeenPath& seen) { return overlay.contains(seen.path); });
}

}  // namespace mb::sources
