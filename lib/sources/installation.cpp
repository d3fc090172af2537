#include "sources/installation.hpp"

#include <dlfcn.h>
#include <fmt/format.h>
#include <link.h>

#include <vector>

#include "mb/diagnostic.hpp"

namespace mb::sources {
namespace {

fs::path own_file() {
  Dl_info info{};
  link_map* object = nullptr;
  // The main program has no name among the loaded objects.
  const bool in_library = ::dladdr1(reinterpret_cast<void*>(&own_file), &info,
                                    reinterpret_cast<void**>(&object), RTLD_DL_LINKMAP) != 0 &&
                          *object->l_name != '\0';
  return fs::canonical(in_library ? object->l_name : "/proc/self/exe");
}

fs::path first_holding(const std::vector<fs::path>& folders, const fs::path& file, const std::string& help) {
  std::error_code ignored;
  for (const fs::path& folder : folders) {
    if (fs::exists(folder / file, ignored)) return fs::canonical(folder);
  }
  throw Error({}, fmt::format("cannot find {}, which a scan needs", (folders.front() / file).string()), help);
}

}  // namespace

Installation find_installation() {
  Installation found{own_file()};
  // A library may be two folders below the prefix, as in lib/x86_64-linux-gnu.
  const fs::path prefix = found.self.parent_path().parent_path();
  const std::string reinstall =
      "install mb again, with `cmake --install`; or pass --entries, which needs no scan";
  const fs::path helpers = first_holding(
      {prefix / MB_LIBEXECDIR "/mb", prefix.parent_path() / MB_LIBEXECDIR "/mb", MB_BUILT_HELPERS},
      "mb-scanner", reinstall);
  found.scanner = helpers / "mb-scanner";
  const fs::path installed = helpers / fs::path(MB_INCLUDEDIR).lexically_relative(MB_LIBEXECDIR "/mb");
  found.attributes = first_holding({installed, MB_ATTRIBUTES}, "mb/mb.hpp", reinstall);
  found.rows = fs::exists(installed / "mb/mb.hpp") ? found.attributes : MB_ROWS_HEADERS;
  found.resources = first_holding({helpers / "clang", MB_CLANG_RESOURCES}, "include/stddef.h",
                                  "install Clang's built-in headers: on Debian, " MB_CLANG_HEADERS_PACKAGE)
                        .string();
  return found;
}

}  // namespace mb::sources
