#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "link/link.hpp"
#include "link/normalize.hpp"
#include "link/steps.hpp"
#include "model/variants.hpp"
#include "support/text.hpp"

namespace mb::link {
namespace {

bool same_columns(const Names& one, const Names& other) { return std::ranges::is_permutation(one, other); }

bool is_unique(const Record& record, const Names& columns) {
  const EntryColumn* only = columns.size() == 1 ? record.find_column(columns.front()) : nullptr;
  return (only != nullptr && only->unique) || same_columns(columns, record.key_names()) ||
         std::ranges::any_of(record.entry.uniques,
                             [&](const ColumnList& list) { return same_columns(list.names, columns); });
}

void resolve_list(const Record& record, ColumnList& list, std::string_view attribute, const Names& implied,
                  Diagnostics& diagnostics) {
  const auto refuse = [&](std::string_view problem, std::string help) {
    diagnostics.error(record.at(list.where),
                      fmt::format("the {} of '{}' {}", attribute, record.entry.name, problem),
                      std::move(help));
    list.names.clear();
  };
  if (list.names.empty()) return refuse("names no column", "name at least one");
  Names resolved;
  for (const std::string& name : list.names) {
    Names columns = record.columns_named(name);
    if (columns.empty() && std::ranges::find(implied, fit_name(name)) != implied.end())
      columns = {fit_name(name)};
    if (columns.empty()) {
      const auto& fields = record.entry.relationships;
      const auto field = std::ranges::find(fields, name, &Relationship::field);
      if (field != fields.end()) {
        return refuse(fmt::format("names '{}', which has no column here", name),
                      "name it on the record that holds the foreign key");
      }
      Names known = implied;
      for (const EntryColumn& column : record.entry.columns)
        known.push_back(column.field.empty() ? column.name : column.field);
      return refuse(fmt::format("names '{}', which is neither a field nor a column", name),
                    suggest(name, known, "fields"));
    }
    for (std::string& column : columns) {
      if (std::ranges::find(resolved, column) != resolved.end())
        return refuse(fmt::format("names '{}' twice", column), "name each column once");
      resolved.push_back(std::move(column));
    }
  }
  list.names = std::move(resolved);
}

void resolve_key(Record& record, Diagnostics& diagnostics) {
  Entry& entry = record.entry;
  entry.cpp_key.clear();
  if (record.key.empty()) return;
  entry.primary_key.names = record.key_names();
  for (const KeyPart& part : record.key) {
    EntryColumn* column = record.find_column(part.name);
    if (column == nullptr) continue;
    if (std::ranges::count(entry.primary_key.names, part.name) > 1) {
      diagnostics.error(record.at(entry.primary_key.where),
                        fmt::format("the key of '{}' names '{}' twice", entry.name, part.name),
                        "name each column once");
    }
    if (!part.cpp_type.empty()) entry.cpp_key[part.name] = part.cpp_type;
    if (column->nullable && !entry.provisional) {
      diagnostics.error(
          record.at(column->where),
          fmt::format("{} is in the primary key, so it cannot be nullable", record.describe(*column)),
          "write \"nullable\": false");
    }
    column->nullable = false;
  }
}

/// Returns the columns that parents' lists add to each child.
std::map<const Record*, Names> implied_columns(const Records& records) {
  std::map<const Record*, Names> implied;
  for (const Record& parent : records.all) {
    for (std::size_t at = 0; at < parent.resolved.size(); ++at) {
      const ResolvedRelationship& resolution = parent.resolved[at];
      if (resolution.target == nullptr || resolution.partner >= 0 || resolution.role == Role::junction ||
          !is_list(parent.entry.relationships[at]))
        continue;
      std::ranges::move(child_columns(parent, at), std::back_inserter(implied[resolution.target]));
    }
  }
  return implied;
}

void forget_provisional_facts(Entry& entry) {
  entry.provisional = entry.schema_written = entry.table_written = false;
  entry.cpp_template.clear();
  for (EntryColumn& column : entry.columns) {
    column.named = column.own_type = column.must_be_key = false;
    column.path = {};
    column.stem = column.base = {};
    column.whole.reset();
    column.container.reset();
    column.remedy = {};
  }
  for (Relationship& field : entry.relationships) {
    field.ref_key = field.type_names = {};
    field.written_type = {};
    field.as_column.reset();
    field.position = 0;
  }
}

/// Takes the entries that stand for templates out, and reports those that no record binds.
void remove_templates(std::vector<Entry>& entries, Diagnostics& diagnostics) {
  std::set<std::string> bound;
  for (const Entry& entry : entries) {
    if (!entry.is_template) bound.insert(entry.cpp_template);
  }
  for (const Entry& entry : entries) {
    if (!entry.is_template || !bound.insert(entry.cpp_template).second) continue;
    diagnostics.error(
        entry.where.file.empty() ? entry.read_at : entry.where,
        fmt::format("nothing binds the marked template '{}', so it has no table", entry.cpp_template),
        fmt::format("bind it with an alias, `using My{0} [[mb::db]] = {0}<...>;`, or an explicit "
                    "instantiation, `template struct {0}<...>;`",
                    entry.name));
  }
  std::erase_if(entries, [](const Entry& entry) { return entry.is_template; });
}

}  // namespace

Names audit_columns(const Record& record) {
  if (!record.entry.audit || !record.is_stored()) return {};
  Names names{"created_at", "created_by", "updated_at", "updated_by"};
  if (record.find_column("deleted_at") != nullptr) names.emplace_back("deleted_by");
  return names;
}

void resolve_column_lists(Record& record, const Names& implied, Diagnostics& diagnostics) {
  Entry& entry = record.entry;
  resolve_key(record, diagnostics);
  Names further = audit_columns(record);
  further.insert(further.end(), implied.begin(), implied.end());
  for (ColumnList& list : entry.uniques) resolve_list(record, list, "unique", further, diagnostics);
  for (ColumnList& list : entry.indexes) resolve_list(record, list, "index", further, diagnostics);
  for (IndexNeed& need : entry.needs) {
    if (need.table.empty()) resolve_list(record, need.columns, "query", further, diagnostics);
  }
}

void state_relationships(Record& record) {
  using enum RelationshipType;
  for (std::size_t at = 0; at < record.resolved.size(); ++at) {
    const ResolvedRelationship& resolution = record.resolved[at];
    Relationship& field = record.entry.relationships[at];
    if (resolution.role == Role::broken) continue;
    const bool children = is_list(field) && resolution.role == Role::mirror;
    const bool stated = field.cpp_target.empty();
    if (!stated || field.remote_fields.empty())
      field.remote_fields = children ? child_columns(record, at) : resolution.target->key_names();
    if (stated) continue;

    RelationshipType type = is_list(field) ? (children ? one_to_many : many_to_many) : many_to_one;
    if (!is_list(field) && resolution.role == Role::mirror) type = one_to_one;
    if (resolution.role == Role::owner) {
      const bool mirrored_by_one =
          resolution.partner >= 0 && !is_list(resolution.target->entry.relationships[resolution.partner]);
      if (mirrored_by_one && !is_unique(record, field.local_fields)) {
        if (field.local_fields.size() == 1) record.find_column(field.local_fields.front())->unique = true;
        if (field.local_fields.size() > 1) record.entry.uniques.push_back({field.local_fields, field.where});
      }
      if (is_unique(record, field.local_fields)) type = one_to_one;
    }
    if (!overrides_action(field)) {
      field.on_delete = default_action(type);
    } else if (!field.on_delete_at && field.on_delete == default_action(type)) {
      field.on_delete_at = field.where;
    }
    field.type = type;
  }
}

Records resolve_records(const Dialect& dialect, std::vector<Entry> entries, const Config& config,
                        Diagnostics& diagnostics) {
  entries = select_variants(std::move(entries), dialect.info().name);
  remove_templates(entries, diagnostics);
  EntryNormalizer normalizer(dialect, entries, config, diagnostics);
  std::deque<Record> normalized;
  for (Entry& entry : entries) {
    if (!normalizer.normalize(normalized.emplace_back(Record{std::move(entry)}))) normalized.pop_back();
  }
  entries = std::vector<Entry>();

  Records records = gather_records(std::move(normalized), diagnostics);
  const auto for_each = [&](const auto& step) {
    for (Record& record : records.all) step(record, record);
    for (Duplicate& duplicate : records.duplicates) step(duplicate.record, *duplicate.first);
  };
  std::optional<RecordFinder> finder;
  for_each([&](Record& record, const Record&) {
    if (std::ranges::any_of(record.entry.relationships, &BoxedOptional<LocatedString>::has_value,
                            &Relationship::references))
      find_referred(record, records, finder ? *finder : finder.emplace(records, config, diagnostics));
    find_targets(record, records, config, diagnostics);
  });
  pair_fields(records, diagnostics);
  for (Duplicate& duplicate : records.duplicates) copy_pairs(duplicate);
  find_keys(records, diagnostics);
  for_each([&](Record& record, const Record&) { place_references(record, diagnostics); });
  pair_by_columns(records, diagnostics);
  std::map<const Record*, Names> implied = implied_columns(records);
  for_each([&](Record& record, const Record& first) {
    resolve_column_lists(record, implied[&first], diagnostics);
    state_relationships(record);
    normalizer.check_defaults(record);
    record.declaration = std::exchange(record.entry.declaration, {});
    forget_provisional_facts(record.entry);
  });
  for (const Duplicate& duplicate : records.duplicates) compare_duplicate(duplicate, diagnostics);
  records.duplicates.clear();
  return records;
}

}  // namespace mb::link
