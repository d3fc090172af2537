// Primary keys, and the columns that references to them take.

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "link/advice.hpp"
#include "link/field_names.hpp"
#include "link/steps.hpp"
#include "model/lookup.hpp"
#include "support/text.hpp"

namespace mb::link {
namespace {

constexpr std::size_t max_key_columns = 32;

/// Returns the single reference that a placeholder column of a provisional entry stands for.
std::optional<std::size_t> reference_behind(const Record& record, const EntryColumn& column) {
  if (!record.entry.provisional) return std::nullopt;
  const std::vector<Relationship>& fields = record.entry.relationships;
  for (std::size_t at = 0; at < fields.size(); ++at) {
    if (!fields[at].cpp_target.empty() && !fields[at].references && fields[at].field == column.field &&
        fields[at].local_fields == Names{column.name})
      return at;
  }
  return std::nullopt;
}

/// Returns the key of a reference's target, under the names that the reference gives its columns.
std::vector<KeyPart> copy_key(const EntryColumn& placeholder, const Record& target) {
  std::vector<KeyPart> parts = target.key;
  const Names names = reference_columns(stem_of(placeholder), target.key_names());
  for (std::size_t at = 0; at < parts.size(); ++at)
    parts[at].name = parts.size() == 1 ? placeholder.name : names[at];
  return parts;
}

/// A column that only borrows an enum carries none of its former names.
EntryEnum borrowed(const EntryEnum& type) {
  EntryEnum copy{{}, {}, type.cpp_name, type.shared, type.lookup};
  for (const EntryLabel& label : type.labels) copy.labels.push_back({label.label});
  return copy;
}

class KeyFinder {
 public:
  explicit KeyFinder(Diagnostics& diagnostics) : diagnostics_(diagnostics) {}

  /// A key may be made of references, to any depth, so this keeps a stack of its own.
  void find(Record& start) {
    std::vector<Record*> waiting{&start};
    while (!waiting.empty()) {
      Record& record = *waiting.back();
      begun_.insert(&record);
      Record* needed = done_.contains(&record) ? nullptr : try_to_find(record);
      if (needed != nullptr) {
        waiting.push_back(needed);
      } else {
        done_.insert(&record);
        waiting.pop_back();
      }
    }
  }

 private:
  /// Returns the record whose key must be found first, if there is one.
  Record* try_to_find(Record& record) {
    const ColumnList& written = record.entry.primary_key;
    if (record.is_view() || (record.entry.keyless && written.names.empty())) return nullptr;
    if (written.names.empty()) {
      diagnostics_.error(record.at(), fmt::format("'{}' has no key", record.entry.name),
                         record.entry.provisional ? ways_to_key(record.entry)
                                                  : "name the columns of its primary key in \"pk\"");
      return nullptr;
    }
    std::vector<KeyPart> key;
    for (const std::string& name : written.names) {
      const std::size_t before = key.size();
      const EntryColumn* column = column_of(record, name);
      if (column == nullptr) return nullptr;
      if (const auto reference = reference_behind(record, *column)) {
        Record* target = record.resolved[*reference].target;
        if (target != nullptr && !begun_.contains(target)) return target;
        if (!can_be_in_key(record, *reference)) return nullptr;
        std::ranges::move(copy_key(*column, *target), std::back_inserter(key));
        keep_named_part(key, before, record.columns_named(name).empty() ? name : "");
      } else {
        const auto spelling =
            record.entry.cpp_key.find(record.entry.provisional ? column->field : column->name);
        key.push_back({column->name,
                       column->domain,
                       {},
                       spelling == record.entry.cpp_key.end() ? "" : spelling->second});
        if (column->enumeration) key.back().enumeration = borrowed(*column->enumeration);
      }
      if (key.size() == before) return report_unknown(record, name);
      if (key.size() <= max_key_columns) continue;
      diagnostics_.error(record.at(written.where),
                         fmt::format("the key of '{}' is over PostgreSQL's limit of {} columns",
                                     record.entry.name, max_key_columns),
                         "give it a key of its own, such as a generated id");
      return nullptr;
    }
    record.key = std::move(key);
    return nullptr;
  }

  /// A key may name one column of a composite reference, and then has only that one.
  static void keep_named_part(std::vector<KeyPart>& key, std::size_t from, const std::string& name) {
    if (name.empty()) return;
    const auto added = key.begin() + static_cast<std::ptrdiff_t>(from);
    key.erase(std::remove_if(added, key.end(), [&](const KeyPart& part) { return part.name != name; }),
              key.end());
  }

  const EntryColumn* column_of(const Record& record, const std::string& name) {
    const Names columns = record.columns_named(name);
    if (!columns.empty()) return record.find_column(columns.front());
    const EntryColumn* longest = nullptr;
    for (const EntryColumn& column : record.entry.columns) {
      const bool starts_it = name.starts_with(stem_of(column) + "_");
      if (starts_it && reference_behind(record, column) &&
          (longest == nullptr || column.name.size() > longest->name.size()))
        longest = &column;
    }
    if (longest == nullptr) report_unknown(record, name);
    return longest;
  }

  Record* report_unknown(const Record& record, const std::string& name) {
    Names columns;
    for (const EntryColumn& column : record.entry.columns)
      columns.push_back(column.field.empty() ? column.name : column.field);
    diagnostics_.error(
        record.at(record.entry.primary_key.where),
        fmt::format("the key of '{}' names '{}', which is not one of its columns", record.entry.name, name),
        suggest(name, columns, "columns"));
    return nullptr;
  }

  bool can_be_in_key(const Record& record, std::size_t reference) {
    const ResolvedRelationship& resolution = record.resolved[reference];
    const Relationship& field = record.entry.relationships[reference];
    if (resolution.role == Role::broken) return false;
    if (resolution.role != Role::owner) {
      diagnostics_.error(record.at(field.where),
                         fmt::format("{} has no column, so it cannot be in the key", record.describe(field)),
                         "put mb::inverse on the other side");
      return false;
    }
    if (done_.contains(resolution.target)) return !resolution.target->key.empty();
    diagnostics_
        .error(record.at(field.where),
               fmt::format("the key of '{}' is made of itself, through {}", record.entry.name,
                           record.describe(field)),
               "give one record of the circle a key that is no reference, such as a generated id")
        .remarks.push_back({resolution.target->at(),
                            fmt::format("the key of '{}' needs it", resolution.target->entry.name)});
    return false;
  }

  Diagnostics& diagnostics_;
  std::set<const Record*> begun_;
  std::set<const Record*> done_;
};

void check_ref_key(const Record& record, const Relationship& field, const Record& target,
                   Diagnostics& diagnostics) {
  Names wanted;
  for (const KeyPart& part : target.key) wanted.push_back(part.cpp_type);
  if (field.ref_key.empty() || field.ref_key == wanted || std::ranges::find(wanted, "") != wanted.end())
    return;
  const auto spell = [](const Names& parts) {
    return parts.size() == 1 ? parts.front() : fmt::format("std::tuple<{}>", join(parts, ", "));
  };
  const std::string right =
      spell(wanted) == "mb::Uuid" ? target.name() : target.name() + ", " + spell(wanted);
  diagnostics
      .error(record.at(field.where),
             fmt::format("{} holds a key of type {}, but the key of '{}' is {}", record.describe(field),
                         spell(field.ref_key), target.entry.name, spell(wanted)),
             fmt::format("write mb::Ref<{}>", right))
      .remarks.push_back({target.at(target.entry.primary_key.where), "the key is declared here"});
}

void drop_column(Record& record, Relationship& field, std::vector<EntryColumn>::iterator column,
                 Diagnostics& diagnostics) {
  if (column->named || column->index || column->default_sql_at || column->backfill || column->convert ||
      !column->checks.empty()) {
    diagnostics.error(
        record.at(field.where),
        fmt::format("{} mirrors another field and has no column for its attributes to act on",
                    record.describe(field)),
        "move name, index, check, default_sql, backfill and convert to the field that holds the foreign key");
  }
  record.entry.columns.erase(column);
  field.local_fields.clear();
}

void replace_placeholder(Record& record, std::size_t index, Diagnostics& diagnostics) {
  Entry& entry = record.entry;
  Relationship& field = entry.relationships[index];
  const ResolvedRelationship& resolution = record.resolved[index];
  auto place = std::ranges::find_if(entry.columns, [&](const EntryColumn& column) {
    return column.field == field.field && field.local_fields == Names{column.name};
  });
  if (place == entry.columns.end()) return;
  if (resolution.role != Role::owner) return drop_column(record, field, place, diagnostics);

  EntryColumn placeholder = std::move(*place);
  place = entry.columns.erase(place);
  const std::vector<KeyPart> parts = copy_key(placeholder, *resolution.target);
  field.local_fields.clear();
  for (const KeyPart& part : parts) field.local_fields.push_back(part.name);
  if (parts.size() > 1) {
    if (std::exchange(placeholder.unique, false))
      entry.uniques.push_back({field.local_fields, placeholder.where});
    if (std::exchange(placeholder.index, false))
      entry.indexes.push_back({field.local_fields, placeholder.where});
    if (placeholder.server_default || placeholder.backfill || placeholder.convert) {
      diagnostics.error(
          record.at(field.where),
          fmt::format("{} has {} columns, and one expression cannot serve them all", record.describe(field),
                      parts.size()),
          "remove its default_sql, backfill or convert; to fill the columns, use `mb generate --manual`");
    }
  }
  for (const KeyPart& part : parts) {
    placeholder.name = part.name;
    placeholder.domain = part.domain;
    placeholder.enumeration = part.enumeration;
    place = std::next(entry.columns.insert(place, placeholder));
    placeholder.checks.clear();
  }
}

void refuse_keyless(const Record& record, const Relationship& field, const Record& needed,
                    Diagnostics& diagnostics) {
  if (!needed.entry.keyless || !needed.key.empty()) return;
  diagnostics.error(record.at(field.where),
                    fmt::format("{} needs the key of '{}', which is marked no_key", record.describe(field),
                                needed.entry.name),
                    "give that record a key, or refer to one of its uniques with mb::foreign_key_sql");
}

/// Checks a field with `references`, whose own column holds the key.
bool can_hold_key(const Record& record, const Relationship& field, const ResolvedRelationship& resolution,
                  Diagnostics& diagnostics) {
  const Record& target = *resolution.target;
  if (resolution.role != Role::owner) {
    diagnostics.error(record.at(field.where),
                      fmt::format("{} has 'mb::references', so its links cannot be kept in a junction",
                                  record.describe(field)),
                      fmt::format("remove mb::junction from the list of '{}'", target.entry.name));
  } else if (target.key.size() != 1) {
    diagnostics.error(record.at(field.where),
                      fmt::format("{} is one column, and the key of '{}' has {}", record.describe(field),
                                  target.entry.name, target.key.size()),
                      fmt::format("make the field an mb::Ref<{}, std::tuple<...>>, or name a column for each "
                                  "part with [[mb::foreign_key_sql(...)]] on the record",
                                  target.entry.name));
  }
  return resolution.role == Role::owner && target.key.size() == 1;
}

/// What an entry states about a foreign key must exist.
bool has_its_columns(const Record& record, const Relationship& field, Diagnostics& diagnostics) {
  for (const std::string& name : field.local_fields) {
    if (record.find_column(name) != nullptr && std::ranges::count(field.local_fields, name) == 1) continue;
    Names columns;
    for (const EntryColumn& column : record.entry.columns) columns.push_back(column.name);
    const bool twice = record.find_column(name) != nullptr;
    diagnostics.error(record.at(field.where),
                      fmt::format("{} names the column '{}'{}", record.describe(field), name,
                                  twice ? " twice" : ", which the entry does not have"),
                      twice ? "name each column once" : suggest(name, columns, "columns"));
    return false;
  }
  return true;
}

}  // namespace

void find_keys(Records& records, Diagnostics& diagnostics) {
  KeyFinder finder(diagnostics);
  for (Record& record : records.all) finder.find(record);
  for (Duplicate& duplicate : records.duplicates) finder.find(duplicate.record);
}

void place_references(Record& record, Diagnostics& diagnostics) {
  for (std::size_t index = 0; index < record.resolved.size(); ++index) {
    ResolvedRelationship& resolution = record.resolved[index];
    const Relationship& field = record.entry.relationships[index];
    const bool needs_own_key = resolution.role != Role::owner;
    if (resolution.role != Role::broken) refuse_keyless(record, field, *resolution.target, diagnostics);
    if (resolution.role != Role::broken && needs_own_key) refuse_keyless(record, field, record, diagnostics);
    if (resolution.role != Role::broken &&
        (resolution.target->key.empty() || (needs_own_key && record.key.empty())))
      resolution.role = Role::broken;
    if (resolution.role == Role::broken) continue;
    check_ref_key(record, field, *resolution.target, diagnostics);
    if (field.references) {
      if (!can_hold_key(record, field, resolution, diagnostics)) resolution.role = Role::broken;
    } else if (record.entry.provisional && !field.cpp_target.empty() && !is_list(field)) {
      replace_placeholder(record, index, diagnostics);
    }
    if (!has_its_columns(record, field, diagnostics)) resolution.role = Role::broken;
  }
}

}  // namespace mb::link
