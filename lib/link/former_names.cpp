// The names that objects may have in the snapshot: those that `renamed_from` gives, and those that follow
// from them.

#include "link/former_names.hpp"

#include <algorithm>

#include "link/plural.hpp"
#include "link/schema_builder.hpp"
#include "link/steps.hpp"
#include "model/lookup.hpp"
#include "support/text.hpp"

namespace mb::link {
namespace {

using FormerNames = std::vector<FormerName>;

/// Names that follow from several renames multiply, so each object keeps only so many.
constexpr std::size_t max_former_names = 256;
/// A renamed column is followed through at most this many keys, each made of a reference to the next.
constexpr int max_passes = 32;

bool add(FormerNames& formers, FormerName former, const QualifiedName& current) {
  const bool known =
      former.name == current || std::ranges::find(formers, former.name, &FormerName::name) != formers.end();
  if (known || former.name.name.empty() || (former.derived && formers.size() >= max_former_names))
    return false;
  formers.push_back(std::move(former));
  return true;
}

/// Reads an old name as a C++ name, and then as a SQL name.
Names readings(const std::string& old) { return {sql_name(old), fit_name(lower_case(old)), fit_name(old)}; }

/// A word that columns are named after. The current stem has no `renamed_from`, and so no place.
struct Stem {
  std::string text;
  Location where;
};

class FormerNameDeriver {
 public:
  explicit FormerNameDeriver(SchemaBuilder& builder) : builder_(builder), notes_(builder.desired.notes) {}

  void add_all() {
    bool any = false;
    for (const Record& record : builder_.records.all) any = add_written(record) || any;
    changed_ = any;
    for (int pass = 0; pass < max_passes && std::exchange(changed_, false); ++pass) {
      for (const Record& record : builder_.records.all) derive_references(record);
    }
    for (const Junction& junction : builder_.junctions) derive_junction(junction);
    if (!any) return;
    for (const Record& record : builder_.records.all) derive_lookups(record);
  }

 private:
  TableNotes& notes_of(const Record& record) { return notes_.tables.at(record.table()); }

  /// Returns whether the record has any `renamed_from`.
  bool add_written(const Record& record) {
    const Entry& entry = record.entry;
    TableNotes& notes = notes_of(record);
    notes.former_names =
        former_object_names(record, entry.renamed_from, record.table(), builder_.config.plural_tables);
    bool any = !entry.renamed_from.empty() ||
               std::ranges::any_of(entry.relationships,
                                   [](const Relationship& field) { return !field.renamed_from.empty(); });
    for (const EntryColumn& column : entry.columns) {
      if (column.renamed_from.empty()) continue;
      any = true;
      const auto reference = std::ranges::find_if(entry.relationships, [&](const Relationship& field) {
        return field.field == column.field && !field.references &&
               std::ranges::find(field.local_fields, column.name) != field.local_fields.end();
      });
      const bool is_reference = reference != entry.relationships.end();
      for (const LocatedString& old : column.renamed_from) {
        Names names = readings(old.text);
        if (is_reference && reference->local_fields.size() == 1) {
          names.insert(names.begin(), reference_column_name(snake_case(old.text)));
        } else if (is_reference && !column.field.empty()) {
          const std::size_t part =
              std::ranges::find(reference->local_fields, column.name) - reference->local_fields.begin();
          for (std::string& name : names)
            name = part < reference->remote_fields.size()
                       ? fit_name(name + "_" + reference->remote_fields[part])
                       : "";
        } else if (std::string as_reference = reference_column_name(snake_case(old.text));
                   !notes.columns.contains(as_reference)) {
          // The old field may have been a reference.
          names.push_back(std::move(as_reference));
        }
        for (std::string& name : names)
          add(notes.columns.at(column.name).former_names, {{{}, std::move(name)}, record.at(old.where)},
              {{}, column.name});
      }
    }
    return any;
  }

  /// Returns the table's name as reference columns spell it, now and before.
  std::vector<Stem> stems_of(const Record& record, const std::string& prefix = {}) {
    std::vector<Stem> stems{{prefix + record.stem()}};
    for (const FormerName& former : notes_of(record).former_names) {
      stems.push_back({prefix + former.name.name, former.where});
      if (!builder_.config.plural_tables) continue;
      for (const std::string& singular : singulars(former.name.name))
        stems.push_back({prefix + singular, former.where});
    }
    return stems;
  }

  void derive_column(TableNotes& notes, const std::string& column, std::string name, const Location& where) {
    // A name that is still declared belongs to another column.
    const auto found = notes.columns.find(column);
    if (where.file.empty() || found == notes.columns.end() ||
        (notes.columns.contains(name) && !notes.junction))
      return;
    changed_ =
        add(found->second.former_names, {{{}, std::move(name)}, where, true}, {{}, column}) || changed_;
  }

  /// Derives the former names of columns that hold a key, and are named after a stem and that key's columns.
  void derive_columns(TableNotes& notes, const Names& columns, const std::vector<Stem>& stems,
                      const Record& target) {
    if (columns.size() != target.key.size()) return;
    for (std::size_t at = 0; at < columns.size(); ++at) {
      const std::string& part = target.key[at].name;
      const auto& target_columns = notes_of(target).columns;
      const FormerNames old_parts =
          target_columns.contains(part) ? target_columns.at(part).former_names : FormerNames();
      for (const Stem& stem : stems) {
        derive_column(notes, columns[at], reference_columns(stem.text, target.key_names())[at], stem.where);
        if (columns.size() == 1) continue;
        for (const FormerName& old : old_parts)
          derive_column(notes, columns[at], fit_name(stem.text + "_" + old.name.name), old.where);
      }
    }
  }

  void derive_references(const Record& record) {
    for (std::size_t at = 0; at < record.resolved.size(); ++at) {
      const ResolvedRelationship& resolution = record.resolved[at];
      const Relationship& field = record.entry.relationships[at];
      if (resolution.role == Role::owner && field.local_fields.size() > 1) {
        const EntryColumn& first = *record.find_column(field.local_fields.front());
        const std::string ending = "_" + resolution.target->key.front().name;
        std::vector<Stem> stems{{first.name.ends_with(ending)
                                     ? first.name.substr(0, first.name.size() - ending.size())
                                     : snake_case(field.field)}};
        for (const LocatedString& old : first.renamed_from)
          stems.push_back({snake_case(old.text), record.at(old.where)});
        derive_columns(notes_of(record), field.local_fields, stems, *resolution.target);
      }
      if (resolution.role != Role::mirror || !is_list(field)) continue;
      // A child's own field keeps its name. Only a column that no field declares follows its parent.
      const Names columns = child_columns(record, at);
      if (columns.empty() || resolution.target->find_column(columns.front()) != nullptr) continue;
      derive_columns(notes_of(*resolution.target), columns, stems_of(record), record);
      for (const LocatedString& old :
           columns.size() == 1 ? field.renamed_from : std::vector<LocatedString>()) {
        for (std::string& name : readings(old.text))
          derive_column(notes_of(*resolution.target), columns.front(), std::move(name), record.at(old.where));
      }
    }
  }

  void derive_table(const QualifiedName& table, QualifiedName name, const Location& where) {
    if (!where.file.empty() && !builder_.records.by_table.contains(name))
      add(notes_.tables.at(table).former_names, {std::move(name), where, true}, table);
  }

  FormerNames names_of(const Record& record) {
    FormerNames names = notes_of(record).former_names;
    names.insert(names.begin(), FormerName{record.table()});
    return names;
  }

  void derive_junction(const Junction& junction) {
    const Record& a = *junction.a.record;
    const Record& b = *junction.b.record;
    const QualifiedName& current = junction.draft.name;
    for (const FormerName& old_a : names_of(a)) {
      for (const FormerName& old_b : &a == &b ? FormerNames{old_a} : names_of(b)) {
        const bool in_order =
            std::tie(old_a.name.name, old_a.name.schema) <= std::tie(old_b.name.name, old_b.name.schema);
        const QualifiedName& first = in_order ? old_a.name : old_b.name;
        const QualifiedName& second = in_order ? old_b.name : old_a.name;
        const Location& renamed_at = old_a.where.file.empty() ? old_b.where : old_a.where;
        // The junction was in the schema of the first of its tables that was not external at the time.
        for (const std::string& schema :
             {first.schema, second.schema, lower_case(builder_.config.default_schema)}) {
          derive_table(current,
                       {schema, junction.named ? current.name : fit_name(first.name + "_" + second.name)},
                       renamed_at.file.empty() ? junction.draft.notes->where : renamed_at);
        }
      }
    }
    const bool related = junction.b.columns != reference_columns(b.stem(), b.key_names());
    derive_columns(*junction.draft.notes, junction.a.columns, stems_of(a), a);
    derive_columns(*junction.draft.notes, junction.b.columns, stems_of(b, related ? "related_" : ""), b);
    // A list's `renamed_from` may be the junction's old name, or only the field's.
    for (const Junction::Side& side : {junction.a, junction.b}) {
      if (side.field == nullptr) continue;
      for (FormerName& former : former_object_names(*side.record, side.field->renamed_from, current, false))
        derive_table(current, std::move(former.name), former.where);
    }
  }

  /// The lookup table of a OneOf is named after its table and column.
  void derive_lookups(const Record& record) {
    for (const EntryColumn& column : record.entry.columns) {
      const BoxedOptional<EntryEnum>& type = column.enumeration;
      if (!type || !type->lookup || type->shared || !type->cpp_name.empty()) continue;
      const Table* lookup = find_table(builder_.desired.spec, enum_of(column.domain));
      if (lookup == nullptr || lookup->kind != TableKind::lookup) continue;
      FormerNames old_columns = notes_of(record).columns.at(column.name).former_names;
      old_columns.push_back({{{}, column.name}});
      for (const FormerName& table : names_of(record)) {
        for (const Stem& stem : stems_of(record)) {
          for (const FormerName& old : old_columns) {
            const std::string name = stem.text + "_" + old.name.name;
            const Location& where = !old.where.file.empty()   ? old.where
                                    : stem.where.file.empty() ? table.where
                                                              : stem.where;
            derive_table(enum_of(column.domain), {table.name.schema, fit_name(name)}, where);
            if (builder_.config.plural_tables)
              derive_table(enum_of(column.domain), {table.name.schema, fit_name(plural(name))}, where);
          }
        }
      }
    }
  }

  SchemaBuilder& builder_;
  Notes& notes_;
  bool changed_ = false;
};

}  // namespace

std::vector<FormerName> former_object_names(const Record& record,
                                            const std::vector<LocatedString>& renamed_from,
                                            const QualifiedName& current, bool plural_tables) {
  FormerNames formers;
  for (const LocatedString& old : renamed_from) {
    const std::size_t dot = old.text.find('.');
    const bool qualified = dot != std::string::npos;
    std::string name = qualified ? old.text.substr(dot + 1) : old.text;
    if (const std::size_t scope = name.rfind("::"); scope != std::string::npos) name.erase(0, scope + 2);
    Names names = readings(name);
    if (plural_tables) names.insert(names.begin(), fit_name(plural(snake_case(name))));
    const std::string schema = qualified ? old.text.substr(0, dot) : current.schema;
    for (const std::string& spelling :
         {fit_name(qualified ? lower_case(schema) : schema), fit_name(schema)}) {
      for (const std::string& candidate : names)
        add(formers, {{spelling, candidate}, record.at(old.where)}, current);
    }
  }
  return formers;
}

void add_former_names(SchemaBuilder& builder) { FormerNameDeriver(builder).add_all(); }

}  // namespace mb::link
