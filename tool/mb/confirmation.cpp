#include "confirmation.hpp"

#include <algorithm>

#include "inputs.hpp"
#include "link/link.hpp"
#include "link/plural.hpp"
#include "model/lookup.hpp"

namespace mb {
namespace {

class DoubtFinder {
 public:
  DoubtFinder(const SchemaSpec& snapshot, const Linked& linked) : snapshot_(snapshot), linked_(linked) {
    for (const auto& [name, notes] : linked.notes.tables) {
      for (const FormerName& former : notes.former_names) renamed_[former.name] = name;
    }
  }

  Doubts find() {
    for (const auto& [name, before] : all_tables(snapshot_)) {
      if (find_table(linked_.spec, present_name(name)) == nullptr) {
        doubts_.names.insert(name.name);
        for (const std::string& singular : link::singulars(name.name)) doubts_.names.insert(singular);
      }
      for (const Column& column : before->columns) {
        if (is_kept(present_name(name), column) && keeps_labels(*before, column)) continue;
        doubt(name);
        // A list in the other record may be what gave the column.
        for (const auto& [key_name, key] : before->foreign_keys) {
          if (std::ranges::count(key.columns, column.name) > 0) doubt(key.target);
        }
      }
    }
    return std::move(doubts_);
  }

 private:
  QualifiedName present_name(const QualifiedName& name) const {
    return find_table(linked_.spec, name) == nullptr && renamed_.contains(name) ? renamed_.at(name) : name;
  }

  void doubt(const QualifiedName& table) {
    const auto notes = linked_.notes.tables.find(present_name(table));
    if (notes != linked_.notes.tables.end()) doubts_.files.insert(notes->second.where.file);
  }

  bool is_kept(const QualifiedName& table, const Column& before) const {
    const Table* after = find_table(linked_.spec, table);
    if (after == nullptr) return false;
    const Column* column = find_column(*after, before.name);
    if (column == nullptr && linked_.notes.tables.contains(table)) {
      for (const auto& [name, notes] : linked_.notes.tables.at(table).columns) {
        const auto names_it = [&](const FormerName& former) { return former.name.name == before.name; };
        if (std::ranges::any_of(notes.former_names, names_it)) column = find_column(*after, name);
      }
    }
    return column != nullptr && column->domain == before.domain &&
           column->server_default == before.server_default &&
           (!before.shape || column->shape == before.shape);
  }

  bool keeps_labels(const Table& table, const Column& column) const {
    if (is_enum(column.domain)) {
      const Enum* before = find_enum(snapshot_, enum_of(column.domain));
      const Enum* after = find_enum(linked_.spec, enum_of(column.domain));
      const auto is_left = [&](const std::string& label) {
        return std::ranges::count(after->values, label) > 0;
      };
      return before == nullptr || (after != nullptr && std::ranges::all_of(before->values, is_left));
    }
    return std::ranges::all_of(table.foreign_keys, [&](const auto& item) {
      const Table* before = find_table(snapshot_, item.second.target);
      const Table* after = find_table(linked_.spec, present_name(item.second.target));
      const auto is_left = [&](const LookupRow& row) {
        return std::ranges::count(after->rows, row.key, &LookupRow::key) > 0;
      };
      return before == nullptr || after == nullptr || std::ranges::all_of(before->rows, is_left);
    });
  }

  const SchemaSpec& snapshot_;
  const Linked& linked_;
  std::map<QualifiedName, QualifiedName> renamed_;
  Doubts doubts_;
};

}  // namespace

std::optional<Linked> confirm_in_sources(Invocation& invocation, ScanRequest request,
                                         const SchemaSpec& snapshot, const Linked& linked) {
  if (reads_entries(invocation) || request.exhaustive) return std::nullopt;
  request.doubts = DoubtFinder(snapshot, linked).find();
  if (request.doubts->files.empty() && request.doubts->names.empty()) return std::nullopt;

  // The first scan has given most of these already.
  Diagnostics again;
  Linked confirmed = link_entries(scan_sources(request, again).take_entries(), request.config, again);
  for (const Diagnostic& warning : again.all()) {
    if (std::ranges::count(invocation.diagnostics.all(), warning) == 0) invocation.diagnostics.add(warning);
  }
  return confirmed.spec == linked.spec ? std::nullopt : std::optional(std::move(confirmed));
}

}  // namespace mb
