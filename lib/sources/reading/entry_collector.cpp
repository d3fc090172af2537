#include "sources/reading/entry_collector.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "model/entry_json.hpp"
#include "sources/parallel.hpp"
#include "sources/paths.hpp"
#include "sources/references.hpp"

namespace mb::sources {
namespace {

bool same_column(const EntryColumn& a, const EntryColumn& b, const std::set<std::string>& mapped_names) {
  const auto is_mapped = [&](const std::string& name) { return mapped_names.contains(name); };
  const bool mapped =
      std::ranges::any_of(a.type_names, is_mapped) || std::ranges::any_of(b.type_names, is_mapped);
  return (mapped || a.domain == b.domain) && a.nullable == b.nullable &&
         a.server_default == b.server_default && a.unique == b.unique && a.index == b.index;
}

/// Describes the first field in which two entries are sure to differ once resolved. Subtler differences are
/// left to the linker.
std::optional<Remark> difference(const Entry& a, const Entry& b, const std::set<std::string>& mapped_names) {
  for (const auto& [one, other] : {std::pair(&a, &b), std::pair(&b, &a)}) {
    const char* which = one == &a ? "first" : "second";
    for (const EntryColumn& column : one->columns) {
      const auto twin = std::ranges::find(other->columns, column.name, &EntryColumn::name);
      if (twin == other->columns.end()) {
        return Remark{column.where,
                      fmt::format("'{}' is there only under the {} command", column.name, which)};
      }
      if (!same_column(column, *twin, mapped_names)) {
        return Remark{column.where, fmt::format("'{}' is not the same column under both", column.name)};
      }
    }
    for (const Relationship& link : one->relationships) {
      const auto twin = std::ranges::find(other->relationships, link.field, &Relationship::field);
      if (twin == other->relationships.end() || twin->cpp_target != link.cpp_target) {
        return Remark{link.where, fmt::format("'{}' is not the same reference under both", link.field)};
      }
    }
  }
  return std::nullopt;
}

/// The scanner sees one unit, so only the scan as a whole can know these facts.
void add_facts(Entry& entry, const HeaderFacts& facts) {
  if (facts == HeaderFacts() || entry.declaration.empty()) return;
  Declaration declaration = parse_declaration(entry.declaration);
  declaration.header = facts;
  entry.declaration = format_declaration(declaration);
  for (EntryVariant& variant : entry.variants) {
    if (variant.entry) add_facts(*variant.entry, facts);
  }
}

}  // namespace

void EntryCollector::take(const SourceFile& file, const FileOutcome& outcome) {
  if (!outcome.is_answered() || left_out.contains(&file)) return;
  answered.insert(&file);
  for (Diagnostic found : outcome.errors) {
    if (found.severity != Severity::error) continue;
    if (found.where.file.empty()) found.where.file = scan_context_.files.name(file);
    (file.inside ? errors : outside_errors).insert(std::move(found));
  }
  if (!outcome.errors.empty()) return;
  for (const FileEntries& each : outcome.accepted) {
    const bool is_header = each.path == file.path && kind_of(file.path) == FileKind::header;
    texts_.try_emplace({each.path, each.entries},
                       Text{each.command, is_header ? outcome.header : HeaderFacts()});
    for (const Diagnostic& warning : each.warnings) {
      const SourceFile* place =
          scan_context_.files.find(joined(scan_context_.files.root(), warning.where.file));
      if (place == nullptr || place->inside) warnings.insert(warning);
    }
  }
}

void EntryCollector::parse_texts() {
  std::vector<std::pair<const std::pair<std::string, std::string>*, Text*>> fresh;
  for (auto& [key, text] : texts_) {
    if (!std::exchange(text.parsed, true)) fresh.emplace_back(&key, &text);
  }
  std::vector<std::vector<Entry>> results(fresh.size());
  for_each_index(fresh.size(), scan_context_.threads, [&](std::size_t index) {
    Diagnostics broken;
    results[index] = parse_entries(fresh[index].first->second, "the scanner's output", broken);
    broken.throw_if_failed();
  });
  for (std::size_t index = 0; index < fresh.size(); ++index) {
    const SourceFile* file = scan_context_.files.find(fresh[index].first->first);
    for (Entry& entry : results[index]) {
      if (file == nullptr || file->inside) inside_names_.insert(entry.where.file);
      add_facts(entry, fresh[index].second->header);
      // Until take_entries, `read_at` holds the command.
      entry.read_at = {fresh[index].second->command};
      parsed_.push_back(std::move(entry));
    }
  }
}

std::vector<Entry> EntryCollector::counted(std::vector<Entry> entries) const {
  return keep_counted(std::move(entries),
                      [&](const Entry& entry) { return inside_names_.contains(entry.where.file); });
}

std::vector<Entry> EntryCollector::entries() {
  parse_texts();
  return counted(parsed_);
}

std::vector<Entry> EntryCollector::take_entries() {
  parse_texts();
  std::vector<Entry> entries = counted(std::move(parsed_));
  check_agreement(entries);
  for (Entry& entry : entries) entry.read_at = {};
  return entries;
}

void EntryCollector::check_agreement(const std::vector<Entry>& entries) {
  std::map<std::tuple<std::string_view, std::string_view, std::string_view, std::string_view>, const Entry*>
      first;
  std::set<const Entry*> reported;
  const std::set<std::string> mapped_names = scan_context_.request.config.mapped_names();
  for (const Entry& entry : entries) {
    const auto [known, added] =
        first.try_emplace({entry.where.file, entry.cpp_type, entry.schema, entry.table}, &entry);
    const Entry& other = *known->second;
    if (added || other.read_at == entry.read_at) continue;
    const std::optional<Remark> remark = difference(other, entry, mapped_names);
    if (!remark || !reported.insert(&other).second) continue;
    errors.insert(
        {entry.where,
         fmt::format("'{}' is not the same record under every compile command", entry.name),
         "a table has one shape: take the field out of its #if, or give it [[mb::ignore]]; or scan a "
         "build that has one configuration, with -p DIR",
         {*remark,
          {{}, "first command: " + other.read_at.file},
          {{}, "second command: " + entry.read_at.file}}});
  }
}

}  // namespace mb::sources
