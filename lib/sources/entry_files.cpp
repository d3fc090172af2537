#include "sources/entry_files.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <cstring>

#include "model/entry_json.hpp"
#include "sources/commands/compile_commands.hpp"
#include "sources/paths.hpp"
#include "sources/references.hpp"
#include "sources/scanned_set.hpp"
#include "sources/shards.hpp"

namespace mb {
namespace {

using namespace sources;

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

std::vector<Entry> gather_entries(std::vector<Entry> entries, const ScanRequest& request) {
  check_shards(entries);
  // A shard has already left out the records that nothing refers to, and so has whoever resolved an entry.
  const auto is_undecided = [](const Entry& entry) {
    return entry.provisional && entry.shard.empty() && !entry.where.file.empty();
  };
  std::set<std::string> inside;
  for (const Entry& entry : entries) {
    if (is_undecided(entry)) inside.insert(entry.where.file);
  }
  if (!inside.empty()) {
    const Exclusions exclusions{request.config.exclude,
                                name_in(request.root.string(), find_build_folder(request))};
    std::erase_if(inside, [&](const std::string& file) {
      return file.starts_with('/') || file.starts_with("../") || exclusions.cover(file);
    });
    for (const std::string& file : ignored_by_git(request.root, inside)) inside.erase(file);
  }
  const bool all_undecided = std::ranges::all_of(entries, is_undecided);
  if (all_undecided && inside.empty() && !entries.empty()) {
    throw Error(entries.front().read_at, "none of these records is in the project's scanned files",
                "run mb in the project that they were built in, and check `exclude` in .mb/config.toml");
  }
  entries = keep_counted(std::move(entries), [&](const Entry& entry) {
    return !is_undecided(entry) || inside.contains(entry.where.file);
  });
  for (Entry& entry : entries) entry.shard.clear();
  return entries;
}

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
