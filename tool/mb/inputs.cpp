#include "inputs.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <charconv>
#include <cstring>

#include "link/link.hpp"
#include "model/entry_json.hpp"
#include "sources/staged.hpp"

namespace mb {
namespace {

constexpr Option build_option{"-p", "DIR", "The build folder, which holds compile_commands.json"};
constexpr Option extra_option{"--extra-arg", "FLAG", "Add FLAG to every compile command", Occurs::repeated};
constexpr Option jobs_option{"-j,--jobs", "N", "Parse at most N units at once; by default, one a core"};
constexpr Option exhaustive_option{"--exhaustive", "",
                                   "Parse every compile command, with no short cut or cache"};
constexpr Option entries_option{"--entries", "PATH...",
                                "Read these entry files or folders instead of scanning", Occurs::repeated};

unsigned jobs_of(const Invocation& invocation) {
  if (!invocation.has(jobs_option)) return 0;
  const std::string text = invocation.value(jobs_option);
  unsigned jobs = 0;
  const char* end = text.data() + text.size();
  if (std::from_chars(text.data(), end, jobs).ptr != end || jobs == 0) {
    throw Error({}, fmt::format("-j takes a number from 1, not '{}'", text), "as in: -j 4", Exit::usage);
  }
  return jobs;
}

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

std::vector<Entry> read_paths(Invocation& invocation, const Project& project,
                              const std::vector<std::string>& paths) {
  EntryReader reader(invocation.diagnostics);
  for (const std::string& path : paths) {
    for (const std::string& file : entry_files(path, invocation.diagnostics)) {
      if (file == "-") {
        reader.read_stream(STDIN_FILENO, "<stdin>");
        continue;
      }
      const Descriptor opened(::open(file.c_str(), O_RDONLY | O_CLOEXEC));
      const int failure = errno;
      // Messages name a file from the root, wherever mb was started.
      const fs::path whole = fs::absolute(file).lexically_normal();
      const fs::path relative = whole.lexically_relative(project.root);
      const std::string name = (*relative.begin() == ".." ? whole : relative).string();
      if (opened.get() >= 0) {
        reader.read_stream(opened.get(), name);
      } else {
        invocation.diagnostics.error(
            {name}, fmt::format("cannot read the entries: {}", std::strerror(failure)),
            "give an entry file, a folder of .ndjson files, or - for standard input");
      }
    }
  }
  invocation.diagnostics.throw_if_failed();
  return gather_entries(reader.take(), scan_request(invocation, project));
}

std::vector<Entry> load(Invocation& invocation, const Project& project, bool staged) {
  if (!invocation.has(entries_option)) {
    ScanRequest request = scan_request(invocation, project);
    request.staged = staged;
    return scan_sources(request, invocation.diagnostics);
  }
  if (invocation.after_dashes || invocation.has(extra_option) || invocation.has(exhaustive_option)) {
    throw Error({}, "--entries replaces the scan, so --exhaustive and compiler flags have no use beside it",
                "leave out one or the other", Exit::usage);
  }
  return read_paths(invocation, project, invocation.values(entries_option));
}

}  // namespace

std::vector<Option> scan_options() { return {build_option, extra_option, jobs_option, exhaustive_option}; }

std::vector<Option> input_options() {
  std::vector<Option> options = scan_options();
  options.push_back(entries_option);
  return options;
}

ScanRequest scan_request(Invocation& invocation, const Project& project) {
  return {.root = project.root,
          .config = project.config,
          .build_dir = invocation.value(build_option),
          .extra_args = invocation.values(extra_option),
          .fixed_flags = invocation.after_dashes,
          .exhaustive = invocation.has(exhaustive_option),
          .jobs = jobs_of(invocation)};
}

std::vector<Entry> load_entries(Invocation& invocation) {
  return load(invocation, invocation.project(), false);
}

Linked load_linked(Invocation& invocation) {
  return link_entries(load_entries(invocation), invocation.project().config, invocation.diagnostics);
}

std::vector<Entry> read_entry_paths(Invocation& invocation, const std::vector<std::string>& paths) {
  return read_paths(invocation, invocation.project(), paths);
}

StagedInputs load_staged(Invocation& invocation) {
  StagedInputs staged{std::make_unique<TemporaryFolder>()};
  staged.project =
      open_project(invocation.root, sources::copy_staged_store(invocation.root, staged.folder->path()));
  staged.linked =
      link_entries(load(invocation, staged.project, true), staged.project.config, invocation.diagnostics);
  return staged;
}

}  // namespace mb
