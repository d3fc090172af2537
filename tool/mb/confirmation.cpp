#include "confirmation.hpp"

#include <algorithm>

#include "inputs.hpp"
#include "link/link.hpp"
#include "link/plural.hpp"
#include "model/lookup.hpp"

namespace mb {
namespace {

class ConfirmationFinder {
 public:
  ConfirmationFinder(const SchemaSpec& snapshot, const DesiredSchema& desired)
      : snapshot_(snapshot), desired_(desired) {
    for (const auto& [name, notes] : desired.notes.tables) {
      for (const FormerName& former : notes.former_names) renamed_[former.name] = name;
    }
  }

  ConfirmationTargets find() {
    for (const auto& [name, before] : all_tables(snapshot_)) {
      if (find_table(desired_.spec, present_name(name)) == nullptr) {
        targets_.names.insert(name.name);
        for (const std::string& singular : link::singulars(name.name)) targets_.names.insert(singular);
      }
      for (const Column& column : before->columns) {
        if (is_kept(present_name(name), column) && keeps_labels(*before, column)) continue;
        add_file_of(name);
        // A list in the other record may be what gave the column.
        for (const auto& [key_name, key] : before->foreign_keys) {
          if (std::ranges::count(key.columns, column.name) > 0) add_file_of(key.target);
        }
      }
    }
    return std::move(targets_);
  }

 private:
  QualifiedName present_name(const QualifiedName& name) const {
    return find_table(desired_.spec, name) == nullptr && renamed_.contains(name) ? renamed_.at(name) : name;
  }

  void add_file_of(const QualifiedName& table) {
    const auto notes = desired_.notes.tables.find(present_name(table));
    if (notes != desired_.notes.tables.end()) targets_.files.insert(notes->second.where.file);
  }

  bool is_kept(const QualifiedName& table, const Column& before) const {
    const Table* after = find_table(desired_.spec, table);
    if (after == nullptr) return false;
    const Column* column = find_column(*after, before.name);
    if (column == nullptr && desired_.notes.tables.contains(table)) {
      for (const auto& [name, notes] : desired_.notes.tables.at(table).columns) {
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
      const Enum* after = find_enum(desired_.spec, enum_of(column.domain));
      const auto is_left = [&](const std::string& label) {
        return std::ranges::count(after->values, label) > 0;
      };
      return before == nullptr || (after != nullptr && std::ranges::all_of(before->values, is_left));
    }
    return std::ranges::all_of(table.foreign_keys, [&](const auto& item) {
      const Table* before = find_table(snapshot_, item.second.target);
      const Table* after = find_table(desired_.spec, present_name(item.second.target));
      const auto is_left = [&](const LookupRow& row) {
        return std::ranges::count(after->rows, row.key, &LookupRow::key) > 0;
      };
      return before == nullptr || after == nullptr || std::ranges::all_of(before->rows, is_left);
    });
  }

  const SchemaSpec& snapshot_;
  const DesiredSchema& desired_;
  std::map<QualifiedName, QualifiedName> renamed_;
  ConfirmationTargets targets_;
};

}  // namespace

std::optional<DesiredSchema> confirm_in_sources(Invocation& invocation, const Dialect& dialect,
                                                ScanRequest request, const SchemaSpec& snapshot,
                                                const DesiredSchema& desired) {
  if (reads_entries(invocation) || request.exhaustive) return std::nullopt;
  request.to_confirm = ConfirmationFinder(snapshot, desired).find();
  if (request.to_confirm->files.empty() && request.to_confirm->names.empty()) return std::nullopt;

  // The first scan has given most of these already.
  Diagnostics again;
  DesiredSchema confirmed =
      link_entries(dialect, scan_sources(request, again).take_entries(), request.config, again);
  for (const Diagnostic& warning : again.all()) {
    if (std::ranges::count(invocation.diagnostics.all(), warning) == 0) invocation.diagnostics.add(warning);
  }
  return confirmed.spec == desired.spec ? std::nullopt : std::optional(std::move(confirmed));
}

}  // namespace mb
