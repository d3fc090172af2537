#include "export/cpp/export_cpp.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "engines/list.hpp"
#include "exporting.hpp"
#include "header_folder.hpp"
#include "model/generated_headers.hpp"
#include "sources/paths.hpp"
#include "sources/text/outline.hpp"
#include "support/log.hpp"
#include "support/ranges.hpp"

namespace mb {
namespace {

constexpr Option folder_output_option{
    "-o,--output", "DIR", "Write mb_schema.hpp and the folder mb_schema to DIR", Occurs::required};
constexpr Option only_engine_option{"--engine", "NAME", "Serve this engine alone; by default, every one"};

/// A path within the project is relative, so that headers which are checked in work in any clone.
Inclusion inclusion_of(const fs::path& root, const std::string& file, const fs::path& header) {
  const fs::path path = root / file;
  const bool is_relative = !file.starts_with('/') && sources::is_below(header.string(), root.string());
  const std::string name = (is_relative ? path.lexically_relative(header.parent_path()) : path).string();
  if (sources::kind_of(file) != sources::FileKind::header ||
      name.find_first_of("\"\n\r") != std::string::npos)
    return {};
  const sources::Outline outline = sources::outline_of(read_text(path));

  return {name, std::ranges::any_of(outline.includes, may_name_generated_header, &sources::Include::name),
          outline.once || outline.guard != 0};
}

/// A program may also connect to an engine that the config does not list, so such a one is served if it can
/// be.
void link_other_engines(const Config& config, const std::vector<Entry>& entries, CppExport& request) {
  const auto is_plain = [](const Entry& entry) { return entry.variants.empty(); };
  if (config.engine_types.empty() && std::ranges::all_of(entries, is_plain)) return;
  for (const Engine* engine : all_engines()) {
    if (holds(configured_engines(config), engine)) continue;
    Diagnostics unreported;
    try {
      request.engines.push_back(link_records(engine->dialect(), entries, config, unreported));
    } catch (const Error&) {
      log::detail(
          fmt::format("the records do not link for {}, so it gets no tables of its own", engine->name()));
    }
  }
}

CppExport link_engines(Invocation& invocation, const std::vector<Entry>& entries) {
  const Config& config = invocation.project().config;
  const bool is_one = invocation.has(only_engine_option);
  CppExport request{.default_schema = config.default_schema};
  for_each_engine(
      invocation, is_one ? std::vector{chosen_project(invocation)} : engine_projects(invocation.project()),
      [&](const EngineProject& project) {
        request.engines.push_back(link_records(*project.dialect, entries, config, invocation.diagnostics));
      });
  request.required_engines = request.engines.size();
  refuse_absent_tables(invocation, request.engines.front().desired);
  if (!is_one) link_other_engines(config, entries, request);
  return request;
}

Json paths_in(const fs::path& folder, const std::vector<std::string>& names) {
  Json paths = Json::array();
  for (const std::string& name : names) paths.push_back((folder / name).string());
  return paths;
}

Exit run(Invocation& invocation) {
  const fs::path given = invocation.value(folder_output_option);
  if (given.empty() || given == "-")
    throw Error({}, "-o takes a folder, as there are several headers", "as in: -o build/generated",
                Exit::usage);
  const fs::path root = fs::canonical(invocation.project().root);
  fs::create_directories(given);
  const fs::path folder = fs::canonical(given);
  // The scan is under the lock too, or a slower run could write its older result last.
  const Descriptor lock = lock_exclusively(folder);

  CppExport request = link_engines(invocation, load_entries(invocation));
  request.inclusion_of = [&](const std::string& file, const std::string& header) {
    return inclusion_of(root, file, folder / header);
  };
  const std::map<std::string, std::string> headers = export_cpp(request, invocation.diagnostics);
  const HeaderChanges changes = update_headers(folder, headers);

  std::vector<std::string> names;
  for (const auto& [name, text] : headers) names.push_back(name);
  invocation.result["files"] = paths_in(given, names);
  invocation.result["written"] = paths_in(given, changes.written);
  invocation.result["removed"] = paths_in(given, changes.removed);
  for (const std::string& name : changes.written) log::detail("wrote " + (given / name).string());
  for (const std::string& name : changes.removed) log::detail("removed " + (given / name).string());
  return Exit::done;
}

std::vector<Option> options() {
  std::vector<Option> all = input_options();
  all.insert(all.begin(), {folder_output_option, only_engine_option});
  return all;
}

const Registration registration({"export cpp",
                                 "C++ headers that map the records to their tables, for <mb/rows.hpp>",
                                 options(), run, compiler_flags});

}  // namespace
}  // namespace mb
