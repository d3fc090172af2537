#include "link/field_names.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "support/ranges.hpp"
#include "support/text.hpp"

namespace mb::link {
namespace {

/// The former names of nested structs multiply, so their number is limited.
constexpr std::size_t max_former_stems = 64;

class ColumnNamer {
 public:
  ColumnNamer(Entry& entry, const Names& prefixes) : entry_(entry), prefixes_(prefixes) {}

  void name_all() {
    for (EntryColumn& column : entry_.columns) name(column);
    for (EntryColumn& column : entry_.columns) add_former_names(column);
  }

 private:
  std::string words(const std::string& field) const { return snake_case(without_prefix(field, prefixes_)); }
  std::string words(const FieldStep& step) const { return step.name.empty() ? words(step.field) : step.name; }

  bool is_placeholder(const EntryColumn& column) const {
    return std::ranges::any_of(entry_.relationships, [&](const Relationship& field) {
      return field.field == column.field && !field.local_fields.empty() && !field.references;
    });
  }

  void name(EntryColumn& column) {
    Names parts;
    for (const FieldStep& step : column.path) parts.push_back(words(step));
    if (parts.empty()) {
      if (column.named || without_prefix(column.field, prefixes_) == column.field) return;
      parts = {words(column.field)};
    }
    column.stem = join(parts, "_");
    const std::string name =
        is_placeholder(column) && !column.named ? reference_column_name(column.stem) : fit_name(column.stem);
    for (Relationship& field : entry_.relationships) {
      if (field.field == column.field && field.local_fields == Names{column.name})
        field.local_fields = {name};
    }
    column.name = name;
  }

  void add_former_names(EntryColumn& column) const {
    std::vector<LocatedString> formers;
    for (const LocatedString& old : column.renamed_from) {
      if (without_prefix(old.text, prefixes_) != old.text) formers.push_back({words(old.text), old.where});
      formers.push_back(old);
    }
    column.renamed_from = std::move(formers);
    if (column.path.empty()) return;

    // The first stem is made of the current names alone.
    std::vector<LocatedString> stems{{}};
    for (const FieldStep& step : column.path) stems = extended(stems, step);
    column.renamed_from.assign(stems.begin() + 1, stems.end());
    // A member may have been a field of the record itself, unless there still is one of that name.
    for (const LocatedString& old : column.path.back().renamed_from) {
      const bool is_taken = std::ranges::any_of(entry_.columns, [&](const EntryColumn& other) {
        return other.name == fit_name(words(old.text)) ||
               (is_placeholder(column) && other.name == reference_column_name(words(old.text)));
      });
      if (!is_taken) column.renamed_from.push_back({words(old.text), old.where});
    }
  }

  std::vector<LocatedString> extended(const std::vector<LocatedString>& stems, const FieldStep& step) const {
    std::vector<LocatedString> longer;
    for (const LocatedString& stem : stems) {
      const std::string start = stem.text.empty() ? "" : stem.text + "_";
      longer.push_back({start + words(step), stem.where});
      for (const LocatedString& old : step.renamed_from) {
        longer.push_back({start + words(old.text), old.where});
        if (snake_case(old.text) != words(old.text))
          longer.push_back({start + snake_case(old.text), old.where});
      }
      if (longer.size() >= max_former_stems) break;
    }
    return longer;
  }

  Entry& entry_;
  const Names& prefixes_;
};

void choose_key(Record& record, const Names& prefixes) {
  Entry& entry = record.entry;
  if (!entry.primary_key.names.empty() || entry.keyless || record.is_view()) return;
  for (const EntryColumn& column : entry.columns) {
    const std::string& field = column.path.empty() ? column.field : column.path.front().field;
    if (snake_case(without_prefix(field, prefixes)) != "id") continue;
    if (entry.primary_key.names.empty()) entry.primary_key.where = column.where;
    entry.primary_key.names.push_back(column.field);
  }
}

}  // namespace

void name_columns(Record& record, const Names& prefixes, Diagnostics& diagnostics) {
  Entry& entry = record.entry;
  ColumnNamer(entry, prefixes).name_all();
  if (!prefixes.empty()) choose_key(record, prefixes);
  const Names& key = entry.primary_key.names;
  for (EntryColumn& column : entry.columns) {
    // The scanner could not tell that this column is in the key, which has no constant default.
    const bool has_prefix = !column.stem.empty() || without_prefix(column.field, prefixes) != column.field;
    const bool is_key = has_prefix && (holds(key, column.field) || holds(key, column.name));
    if (is_key && !column.default_sql_at) column.server_default.reset();
    if (!column.must_be_key || is_key || key.empty()) continue;
    diagnostics.error(
        record.at(column.where),
        fmt::format("'mb::generated' is for a key, and '{}' is not part of the key", column.field),
        "add mb::primary_key, or number the column with [[mb::generated(\"identity\")]]");
  }
}

std::string stem_of(const EntryColumn& column) {
  if (column.named) return column.name;
  return column.stem.empty() ? snake_case(column.field) : column.stem;
}

}  // namespace mb::link
