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

/// The marked files outside the scanned set that may declare a record which these entries refer to.
FileList wanted_outside(const std::vector<Entry>& entries, Survey& survey, FileSet& asked) {
  const WantedRecords wanted = wanted_by(entries);
  NameSet names;
  for (const std::string& identifier : wanted.identifiers) names.insert(name_of(identifier));
  FileList files = survey.marked_files();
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

FileSet doubted_files(Survey& survey) {
  FileSet doubted;
  if (!survey.request.doubts) return doubted;
  const auto& [files, names] = *survey.request.doubts;
  for (const SourceFile* file : survey.marked_files()) {
    if (files.contains(survey.files.name(*file)) ||
        (!names.empty() && spells_any(survey.files.text_of(*file), names)))
      doubted.insert(file);
  }
  return doubted;
}

Scan repeat_last(Survey& survey, Diagnostics& diagnostics) {
  const ScanResult& result = survey.last.result;
  for (const std::string& name : result.marked_files)
    log::detail(name + ": unchanged, so taken from the cache");
  for (const Diagnostic& warning : result.warnings) diagnostics.add(warning);
  return Scan(result.entries);
}

Scan scan(Survey& survey, Diagnostics& diagnostics) {
  const bool unchanged = survey.begin();
  for (const Diagnostic& warning : survey.build.warnings) diagnostics.add(warning);
  if (unchanged) return repeat_last(survey, diagnostics);
  survey.load();
  Reader reader(survey);
  Findings& findings = reader.findings;
  ReachedFiles reached(reader);
  const FileSet doubted = doubted_files(survey);

  FileList inside = survey.marked_files();
  const bool any_outside = std::erase_if(inside, [](const SourceFile* file) { return !file->inside; }) > 0;
  const Shard shard = survey.request.shard.value_or(Shard());
  FileList targets;
  std::vector<std::string> names;
  for (std::size_t index = 0; index < inside.size(); ++index) {
    names.push_back(survey.files.name(*inside[index]));
    if (is_in_shard(shard, index, inside.size())) {
      targets.push_back(inside[index]);
    } else {
      findings.left_out.insert(inside[index]);
    }
  }
  if (!survey.request.exhaustive) {
    survey.progress.start(targets.size(), "marked file");
    reader.counted.insert(targets.begin(), targets.end());
  }
  reached.read(targets, doubted);
  read_unreached(targets, reached, reader);

  for (FileSet asked; any_outside && findings.errors.empty();) {
    const FileList outside = wanted_outside(findings.entries(), survey, asked);
    if (outside.empty()) break;
    reached.read(outside, doubted);
  }
  std::vector<Entry> entries = findings.take_entries();
  if (!findings.outside_errors.empty() && lacks_a_target(entries))
    findings.errors.merge(findings.outside_errors);
  for (const auto* found : {&findings.warnings, &findings.errors}) {
    for (const Diagnostic& diagnostic : *found) diagnostics.add(diagnostic);
  }
  diagnostics.throw_if_failed();
  if (survey.request.shard) label_shard(entries, shard, names);
  std::string text = survey.cache.is_stored() ? format_entries(entries) : "";
  if (reader.parser.vouch())
    survey.keep({text, {findings.warnings.begin(), findings.warnings.end()}, std::move(names)});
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
  Survey survey(request);
  try {
    Scan result = scan(survey, diagnostics);
    survey.save(true);
    return result;
  } catch (const Error&) {
    survey.save(false);
    throw;
  }
}

}  // namespace mb
