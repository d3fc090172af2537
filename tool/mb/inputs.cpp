#include "inputs.hpp"

#include <fmt/format.h>

#include <charconv>

#include "engines.hpp"
#include "engines/list.hpp"
#include "link/link.hpp"
#include "link/plural.hpp"
#include "model/lookup.hpp"
#include "sources/entry_files.hpp"
#include "sources/heap.hpp"
#include "sources/staged.hpp"
#include "sources/unread_records.hpp"

namespace mb {
namespace {

constexpr Option build_option{"-p", "DIR", "The build folder, which holds compile_commands.json"};
constexpr Option extra_option{"--extra-arg", "FLAG", "Add FLAG to every compile command", Occurs::repeated};
constexpr Option jobs_option{"-j,--jobs", "N", "Parse at most N units at once; by default, one a core"};
constexpr Option exhaustive_option{"--exhaustive", "",
                                   "Parse every compile command, with no short cut or cache"};
constexpr Option trust_option{
    "--trust-compilers", "",
    "Run the compilers that a compile_commands.json in git names, whatever they are"};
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

Scan load(Invocation& invocation, const Project& project, bool staged) {
  sources::grow_heap_in_large_steps();
  if (!invocation.has(entries_option)) {
    ScanRequest request = scan_request(invocation, project);
    request.staged = staged;
    return scan_sources(request, invocation.diagnostics);
  }
  if (invocation.after_dashes || invocation.has(extra_option) || invocation.has(exhaustive_option)) {
    throw Error({}, "--entries replaces the scan, so --exhaustive and compiler flags have no use beside it",
                "leave out one or the other", Exit::usage);
  }
  return Scan({}, read_entry_files(invocation.values(entries_option), scan_request(invocation, project),
                                   invocation.diagnostics));
}

}  // namespace

std::vector<Option> scan_options() {
  return {build_option, extra_option, jobs_option, exhaustive_option, trust_option};
}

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
          .jobs = jobs_of(invocation),
          .trust_compilers = invocation.has(trust_option)};
}

Scan load_scan(Invocation& invocation) { return load(invocation, invocation.project(), false); }

std::vector<Entry> load_entries(Invocation& invocation) {
  std::vector<Entry> entries = load_scan(invocation).take_entries();
  refuse_unknown_engines(entries);
  return entries;
}

DesiredSchema load_desired(Invocation& invocation) {
  const Dialect& dialect = chosen_engine(invocation).dialect();
  return link_entries(dialect, load_entries(invocation), invocation.project().config, invocation.diagnostics);
}

std::map<const Dialect*, DesiredSchema> link_for_each(Invocation& invocation,
                                                      const std::vector<EngineProject>& projects,
                                                      std::vector<Entry> entries) {
  refuse_unknown_engines(entries);
  std::map<const Dialect*, DesiredSchema> desired;
  for_each_engine(invocation, projects, [&](const EngineProject& project) {
    std::vector<Entry> own = &project == &projects.back() ? std::exchange(entries, {}) : entries;
    desired[project.dialect] =
        link_entries(*project.dialect, std::move(own), project.config, invocation.diagnostics);
  });
  return desired;
}

bool reads_entries(const Invocation& invocation) { return invocation.has(entries_option); }

void refuse_unread_records(Invocation& invocation, const SchemaSpec& snapshot, const SchemaSpec& scanned) {
  if (invocation.has(entries_option)) return;
  TablesByName gone;
  for (const auto& [name, table] : all_tables(snapshot)) {
    if (find_table(scanned, name) != nullptr) continue;
    gone[name.name] = dotted(name);
    for (const std::string& singular : link::singulars(name.name)) gone.try_emplace(singular, dotted(name));
  }
  if (gone.empty()) return;
  report_unread_records(scan_request(invocation, invocation.project()), gone, invocation.diagnostics);
  invocation.diagnostics.throw_if_failed();
}

std::vector<Entry> read_entry_paths(Invocation& invocation, const std::vector<std::string>& paths) {
  std::vector<Entry> entries =
      read_entry_files(paths, scan_request(invocation, invocation.project()), invocation.diagnostics);
  refuse_unknown_engines(entries);
  return entries;
}

StagedInputs load_staged(Invocation& invocation) {
  StagedInputs staged{std::make_unique<TemporaryFolder>()};
  staged.project =
      open_project(invocation.root, sources::copy_staged_store(invocation.root, staged.folder->path()));
  staged.scan = load(invocation, staged.project, true);
  return staged;
}

}  // namespace mb
