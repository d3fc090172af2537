#include "sources/entry_files.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <cstring>

#include "model/entry_json.hpp"

namespace mb {
namespace {

std::vector<std::string> entry_files(const std::string& path, Diagnostics& diagnostics) {
  std::error_code ignored;
  if (path == "-" || !fs::is_directory(path, ignored)) return {path};
  std::vector<std::string> files;
  for (const auto& entry : fs::recursive_directory_iterator(path)) {
    if (entry.path().extension() == ".ndjson" && !entry.is_directory())
      files.push_back(entry.path().string());
  }
  if (files.empty()) {
    diagnostics.error({}, fmt::format("there is no .ndjson file in the folder '{}'", path),
                      "build with the plugin first, or write entries there with `mb scan -o FILE.ndjson`");
  }
  std::ranges::sort(files);
  return files;
}

}  // namespace

std::vector<Entry> read_entry_files(const std::vector<std::string>& paths, const ScanRequest& request,
                                    Diagnostics& diagnostics) {
  EntryReader reader(diagnostics);
  for (const std::string& path : paths) {
    for (const std::string& file : entry_files(path, diagnostics)) {
      if (file == "-") {
        reader.read_stream(STDIN_FILENO, "<stdin>");
        continue;
      }
      const Descriptor opened(::open(file.c_str(), O_RDONLY | O_CLOEXEC));
      const int failure = errno;
      // Messages name a file from the root, wherever mb was started.
      const fs::path whole = fs::absolute(file).lexically_normal();
      const fs::path relative = whole.lexically_relative(request.root);
      const std::string name = (*relative.begin() == ".." ? whole : relative).string();
      if (opened.get() >= 0) {
        reader.read_stream(opened.get(), name);
      } else {
        diagnostics.error({name}, fmt::format("cannot read the entries: {}", std::strerror(failure)),
                          "give an entry file, a folder of .ndjson files, or - for standard input");
      }
    }
  }
  diagnostics.throw_if_failed();
  return gather_entries(reader.take(), request);
}

}  // namespace mb
