#include "sources/scan.hpp"

#include <algorithm>

#include "model/entry_json.hpp"
#include "model/naming.hpp"
#include "sources/reading/unreached_files.hpp"
#include "sources/references.hpp"
#include "sources/shards.hpp"
#include "sources/text/tokens.hpp"
#include "support/log.hpp"

namespace mb {
namespace {

using namespace sources;

/// Returns the marked files outside the scanned set that may declare a record which these entries refer to.
FileList wanted_outside(const std::vector<Entry>& entries, ScanContext& scan_context, FileSet& asked) {
  const WantedRecords wanted = wanted_by(entries);
  HashSet names;
  for (const std::string& identifier : wanted.identifiers) names.insert(hash_of(identifier));
  FileList files = scan_context.marked_files();
  std::erase_if(files, [&](const SourceFile* file) {
    return file->inside || !(wanted.by_table || mentions_any(file->outline->words, names)) ||
           !asked.insert(file);
  });
  return files;
}

bool spells_any(const std::string& text, const std::set<std::string>& sql_names) {
  Lexer lexer(text);
  for (Token token = lexer.next(); token.kind != TokenKind::end; token = lexer.next()) {
    if (sql_names.contains(sql_name(token.unquoted()))) return true;
  }
  return false;
}

FileSet files_to_confirm(ScanContext& scan_context) {
  FileSet to_confirm;
  if (!scan_context.request.to_confirm) return to_confirm;
  const auto& [files, names] = *scan_context.request.to_confirm;
  for (const SourceFile* file : scan_context.marked_files()) {
    if (files.contains(scan_context.files.name(*file)) ||
        (!names.empty() && spells_any(scan_context.files.text_of(*file), names)))
      to_confirm.insert(file);
  }
  return to_confirm;
}

Scan repeat_last(ScanContext& scan_context, Diagnostics& diagnostics) {
  const ScanResult& result = scan_context.last.result;
  for (const std::string& name : result.marked_files)
    log::detail(name + ": unchanged, so taken from the cache");
  for (const Diagnostic& warning : result.warnings) diagnostics.add(warning);
  return Scan(result.entries);
}

Scan scan(ScanContext& scan_context, Diagnostics& diagnostics) {
  const bool unchanged = scan_context.begin();
  for (const Diagnostic& warning : scan_context.build.warnings) diagnostics.add(warning);
  if (unchanged) return repeat_last(scan_context, diagnostics);
  scan_context.load();
  MarkedFileReader reader(scan_context);
  EntryCollector& collector = reader.collector;
  ReachedFiles reached(reader);
  const FileSet to_confirm = files_to_confirm(scan_context);

  FileList inside = scan_context.marked_files();
  const bool any_outside = std::erase_if(inside, [](const SourceFile* file) { return !file->inside; }) > 0;
  const Shard shard = scan_context.request.shard.value_or(Shard());
  FileList targets;
  std::vector<std::string> names;
  for (std::size_t index = 0; index < inside.size(); ++index) {
    names.push_back(scan_context.files.name(*inside[index]));
    if (is_in_shard(shard, index, inside.size())) {
      targets.push_back(inside[index]);
    } else {
      collector.left_out.insert(inside[index]);
    }
  }
  if (!scan_context.request.exhaustive) {
    scan_context.progress.start(targets.size(), "marked file");
    reader.counted.insert(targets.begin(), targets.end());
  }
  reached.read(targets, to_confirm);
  read_unreached(targets, reached, reader);

  for (FileSet asked; any_outside && collector.errors.empty();) {
    const FileList outside = wanted_outside(collector.entries(), scan_context, asked);
    if (outside.empty()) break;
    reached.read(outside, to_confirm);
  }
  std::vector<Entry> entries = collector.take_entries();
  if (!collector.outside_errors.empty() && lacks_a_target(entries))
    collector.errors.merge(collector.outside_errors);
  for (const auto* found : {&collector.warnings, &collector.errors}) {
    for (const Diagnostic& diagnostic : *found) diagnostics.add(diagnostic);
  }
  diagnostics.throw_if_failed();
  if (scan_context.request.shard) label_shard(entries, shard, names);
  std::string text = scan_context.cache.is_stored() ? format_entries(entries, EntryAudience::mb_itself) : "";
  if (reader.parser.are_replies_cached())
    scan_context.keep({text, {collector.warnings.begin(), collector.warnings.end()}, std::move(names)});
  return Scan(std::move(text), std::move(entries));
}

}  // namespace

std::vector<Entry> Scan::take_entries() {
  if (entries_) return std::move(*entries_);
  Diagnostics broken;
  std::vector<Entry> entries = parse_entries(text_, "the cache", broken);
  broken.throw_if_failed();
  for (Entry& entry : entries) entry.read_at = {};
  return entries;
}

Scan scan_sources(const ScanRequest& request, Diagnostics& diagnostics) {
  ScanContext scan_context(request);
  try {
    Scan result = scan(scan_context, diagnostics);
    scan_context.save(true);
    return result;
  } catch (const Error&) {
    scan_context.save(false);
    throw;
  }
}

}  // namespace mb
