#pragma once

// Paths as plain strings: a scan handles thousands, and fs::path splits each into a list of parts.

#include <string>
#include <string_view>

namespace mb::sources {

/// Returns `path` itself when it is absolute.
inline std::string joined(std::string_view folder, std::string_view path) {
  if (path.starts_with('/')) return std::string(path);
  std::string whole(folder);
  if (!whole.ends_with('/')) whole += '/';
  return whole.append(path);
}

inline std::string_view folder_of(std::string_view path) {
  const std::size_t slash = path.rfind('/');
  return slash == std::string_view::npos ? "" : path.substr(0, std::max<std::size_t>(slash, 1));
}

inline std::string_view file_name_of(std::string_view path) { return path.substr(path.rfind('/') + 1); }

/// Returns the extension without its dot.
inline std::string_view extension_of(std::string_view path) {
  const std::string_view name = file_name_of(path);
  const std::size_t dot = name.rfind('.');
  return dot == std::string_view::npos ? "" : name.substr(dot + 1);
}

inline bool is_below(std::string_view path, std::string_view folder) {
  return !folder.empty() && path.size() > folder.size() && path.starts_with(folder) &&
         (folder.ends_with('/') || path[folder.size()] == '/');
}

/// Returns a file's name as messages and entries show it: relative to the root, if it is below the root.
inline std::string name_in(std::string_view root, std::string_view path) {
  return std::string(is_below(path, root) ? path.substr(root.size() + (root.ends_with('/') ? 0 : 1)) : path);
}

/// Resolves links and dots. Returns an empty string if the path does not exist.
std::string real_path(const std::string& path);

/// Whether the name is one that moc, uic, protoc or mb gives its output. Such a header holds declarations,
/// and no macro that a record could test.
bool is_generated_code(std::string_view path);

/// Whether the path is that of a header of `mb export cpp`, written or not. A scan takes such a file for
/// missing, and keeps no note of it, so that its result and its cache are the same before and after an
/// export.
bool is_hidden_from_scan(std::string_view root, const std::string& path);

enum class FileKind { other, header, cpp_source, other_source };

/// Classifies a file by its extension. C, CUDA and Objective-C give `other_source`.
FileKind kind_of(std::string_view path);

}  // namespace mb::sources
