#include "sources/paths.hpp"

#include <algorithm>
#include <climits>
#include <cstdlib>
#include <fstream>
#include <initializer_list>

#include "model/generated_headers.hpp"
#include "support/text.hpp"

namespace mb::sources {

std::string real_path(const std::string& path) {
  char real[PATH_MAX];
  return ::realpath(path.c_str(), real) != nullptr ? real : "";
}

bool is_generated_code(std::string_view path) {
  const std::string_view name = file_name_of(path);
  return name.starts_with("ui_") || name.starts_with("moc_") || name.ends_with(".moc") ||
         name.ends_with(".pb.h") || may_name_generated_header(path);
}

bool is_hidden_from_scan(std::string_view root, const std::string& path) {
  if (!may_name_generated_header(path)) return false;
  std::ifstream file(path, std::ios::binary);
  // The project itself may be in a folder of that name.
  if (!file) return may_name_generated_header(name_in(root, path));
  std::string start(generated_banner.size(), '\0');
  file.read(start.data(), std::ssize(start));
  return is_generated_header(start);
}

FileKind kind_of(std::string_view path) {
  if (extension_of(path) == "C") return FileKind::cpp_source;
  const std::string extension = lower_case(extension_of(path));
  const auto among = [&](std::initializer_list<std::string_view> extensions) {
    return std::ranges::find(extensions, extension) != extensions.end();
  };
  if (among({"cpp", "cc", "cxx", "c++", "cp", "cppm", "ccm", "cxxm", "ixx", "mpp"}))
    return FileKind::cpp_source;
  if (among({"h", "hpp", "hh", "hxx", "h++", "hp", "inl", "ipp", "tpp", "tcc", "txx", "icc", "inc", "cuh"})) {
    return FileKind::header;
  }
  return among({"c", "cu", "hip", "mm"}) ? FileKind::other_source : FileKind::other;
}

}  // namespace mb::sources
