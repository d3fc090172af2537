#include "sources/graph/reach.hpp"

namespace mb::sources {
namespace {

/// Returns the marked files that the roots lead to. `on_nested` is called for each nested include on the way.
FileList marked_from(HeaderSearch& header_search, FileList pending, Follow follow, auto on_nested) {
  FileList marked;
  FileSet seen;
  while (!pending.empty()) {
    const SourceFile* file = pending.back();
    pending.pop_back();
    if (file == nullptr || !header_search.leading.contains(file) || !seen.insert(file)) continue;
    if (file->marked) marked.push_back(file);
    for (std::size_t index = 0; index < file->includes().size(); ++index) {
      const Include& include = file->includes()[index];
      if (include.probe || (follow == Follow::sure && !is_sure(*file, include))) continue;
      pending.push_back(header_search.target(*file, index));
      if (include.nested) on_nested(*file, include, pending.back());
    }
  }
  return marked;
}

}  // namespace

std::vector<Reached> reach_of(HeaderSearch& header_search, const FileList& roots) {
  const auto ignore = [](const auto&...) {};
  std::map<const SourceFile*, Hash> nestings;
  const auto note = [&](const SourceFile& file, const Include& include, const SourceFile* target) {
    for (const SourceFile* marked : marked_from(header_search, {target}, Follow::all, ignore))
      nestings[marked] += combine(hash_of(file.path), include.position);
  };
  std::vector<Reached> reached;
  const FileList possible = marked_from(header_search, roots, Follow::all, note);
  FileSet sure;
  for (const SourceFile* file : marked_from(header_search, roots, Follow::sure, ignore)) sure.insert(file);
  reached.reserve(possible.size());
  for (const SourceFile* file : possible)
    reached.push_back({file, sure.contains(file), nestings.contains(file) ? nestings.at(file) : 0});
  return reached;
}

}  // namespace mb::sources
