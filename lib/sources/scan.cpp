#include "sources/scan.hpp"

#include <set>

#include "model/entry_json.hpp"
#include "sources/compile_commands.hpp"
#include "sources/paths.hpp"
#include "sources/references.hpp"
#include "sources/scanned_set.hpp"
#include "sources/toolchain.hpp"
#include "sources/unit.hpp"
#include "support/process.hpp"

namespace mb {

using namespace sources;

std::vector<Entry> scan_sources(const ScanRequest& request, Diagnostics& diagnostics) {
  const Installation installation = find_installation();
  const Build build = load_build(request);
  const std::string root = request.root.string();
  const Exclusions exclusions{request.config.exclude, name_in(root, build.folder)};
  std::set<std::string> scanned;
  for (const std::string& file : list_files(root)) {
    if (!exclusions.cover(file)) scanned.insert(file);
  }
  std::map<std::string, Toolchain> toolchains;
  std::set<std::string> reached;
  std::string lines;
  const auto parse = [&](const std::string& file, const Flags& flags) {
    const Toolchain& toolchain = find_toolchain(flags, installation, toolchains);
    UnitRequest unit{root, language_arguments(flags, toolchain, installation), file};
    for (const std::string& word : search_arguments(search_path(flags, toolchain, installation)))
      unit.arguments.push_back(word);
    for (const auto& [name, word] : flags.macros) unit.arguments.push_back(word);
    for (const std::string& forced : flags.forced)
      unit.arguments.insert(unit.arguments.end(), {"-Xclang", "-include", "-Xclang", forced});
    const ProcessResult result =
        run_process({.arguments = {installation.scanner, scanner_parse}, .input = pack(unit)});
    const std::optional<UnitReply> reply = unpack<UnitReply>(result.out);
    if (!reply) throw Error({name_in(root, file)}, "Clang crashed on this file", result.err);
    for (const Diagnostic& diagnostic : reply->diagnostics) diagnostics.add(diagnostic);
    for (const auto& [path, digest] : reply->files) reached.insert(path);
    lines += reply->entries;
  };
  for (const CompileCommand& command : build.commands) {
    if (command.is_cpp && fs::exists(command.file)) parse(command.file, *command.flags);
  }
  for (const std::string& file : scanned) {
    const std::string path = joined(root, file);
    if (kind_of(file) == FileKind::other || reached.contains(path) || !fs::exists(path)) continue;
    if (read_text(path).find("[[") == std::string::npos) continue;
    parse(path, build.commands.empty() ? *build.default_flags : *build.commands.front().flags);
  }
  std::vector<Entry> entries = parse_entries(lines, "the scanner's output", diagnostics);
  diagnostics.throw_if_failed();
  return keep_counted(std::move(entries),
                      [&](const Entry& entry) { return scanned.contains(entry.where.file); });
}

std::vector<Entry> gather_entries(std::vector<Entry> entries, const ScanRequest& /*request*/) {
  return entries;
}

}  // namespace mb
