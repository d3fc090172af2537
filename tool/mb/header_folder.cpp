#include "header_folder.hpp"

#include <algorithm>

#include "mb/diagnostic.hpp"
#include "model/generated_headers.hpp"

namespace mb {
namespace {

/// An empty file is what a crash may leave of a header, or a build's placeholder for one.
bool needs_writing(const fs::path& path, const std::string& text) {
  if (!fs::exists(path)) return true;
  const std::string old = read_bytes(path);
  if (old.empty() || is_generated_header(old)) return old != text;
  throw Error({path.string()}, "mb did not write this file, and a generated header would replace it",
              "move the file, or choose another folder with -o");
}

std::vector<std::string> remove_stale(const fs::path& folder,
                                      const std::map<std::string, std::string>& headers) {
  if (!fs::is_directory(folder / generated_folder)) return {};
  std::vector<std::string> stale;
  for (const fs::directory_entry& entry : fs::recursive_directory_iterator(folder / generated_folder)) {
    std::string name = entry.path().lexically_relative(folder).string();
    if (!headers.contains(name) && name.ends_with(".hpp") && !entry.is_symlink() && entry.is_regular_file() &&
        is_generated_header(read_bytes(entry.path())))
      stale.push_back(std::move(name));
  }
  std::ranges::sort(stale);
  for (const std::string& name : stale) {
    fs::remove(folder / name);
    for (fs::path above = fs::path(name).parent_path();
         !above.empty() && !fs::is_symlink(folder / above) && fs::is_empty(folder / above);
         above = above.parent_path())
      fs::remove(folder / above);
  }
  return stale;
}

}  // namespace

HeaderChanges update_headers(const fs::path& folder, const std::map<std::string, std::string>& headers) {
  HeaderChanges changes;
  for (const auto& [name, text] : headers) {
    if (needs_writing(folder / name, text)) changes.written.push_back(name);
  }
  // The umbrella sorts first and is written last, so that it never includes a header that is missing.
  std::for_each(changes.written.rbegin(), changes.written.rend(), [&](const std::string& name) {
    write_atomically(folder / name, headers.at(name), Durability::cache);
  });
  changes.removed = remove_stale(folder, headers);
  return changes;
}

}  // namespace mb
