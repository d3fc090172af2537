#include "sources/scan.hpp"

#include <algorithm>

#include "sources/reading/unreached_files.hpp"
#include "sources/references.hpp"
#include "sources/shards.hpp"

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

std::vector<Entry> scan(Survey& survey, Diagnostics& diagnostics) {
  survey.load();
  Parser parser(survey);
  Readings readings(survey, parser);
  Findings findings(survey);
  ReachedFiles reached(survey, parser, readings, findings);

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
  reached.read(targets);
  read_unreached(targets, survey, reached, readings, findings);

  for (FileSet asked; any_outside && findings.errors.empty();) {
    const FileList outside = wanted_outside(findings.entries(), survey, asked);
    if (outside.empty()) break;
    reached.read(outside);
  }
  std::vector<Entry> entries = findings.take_entries();
  if (!findings.outside_errors.empty() && lacks_a_target(entries))
    findings.errors.merge(findings.outside_errors);
  for (const auto* found : {&findings.warnings, &findings.errors}) {
    for (const Diagnostic& diagnostic : *found) diagnostics.add(diagnostic);
  }
  diagnostics.throw_if_failed();
  if (survey.request.shard) label_shard(entries, shard, names);
  return entries;
}

}  // namespace

std::vector<Entry> scan_sources(const ScanRequest& request, Diagnostics& diagnostics) {
  Survey survey(request);
  try {
    std::vector<Entry> entries = scan(survey, diagnostics);
    survey.cache.save(true);
    return entries;
  } catch (const Error&) {
    survey.cache.save(false);
    throw;
  }
}

}  // namespace mb
