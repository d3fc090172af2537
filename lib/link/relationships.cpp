// Foreign keys, the columns that a parent's list implies, and junction tables.

#include <fmt/format.h>

#include <algorithm>
#include <tuple>

#include "link/schema_builder.hpp"
#include "link/steps.hpp"
#include "model/key_options.hpp"
#include "model/lookup.hpp"
#include "sql/types.hpp"
#include "support/text.hpp"

namespace mb::link {
namespace {

/// A relationship, with the record that declares it.
struct RelationshipField {
  const Record* record = nullptr;
  const Relationship* relationship = nullptr;

  Location at() const { return record->at(relationship->where); }
  Location action_at() const { return record->at(relationship->on_delete_at.value_or(relationship->where)); }
  std::string describe() const { return record->describe(*relationship); }
};

RelationshipField partner_of(const ResolvedRelationship& resolution) {
  return {resolution.target,
          resolution.partner < 0 ? nullptr : &resolution.target->entry.relationships[resolution.partner]};
}

bool is_key_or_unique(const Record& record, const Names& columns) {
  const auto same = [&](const Names& other) { return std::ranges::is_permutation(columns, other); };
  const EntryColumn* only = columns.size() == 1 ? record.find_column(columns.front()) : nullptr;
  const bool exist = std::ranges::all_of(
      columns, [&](const std::string& name) { return record.find_column(name) != nullptr; });
  return exist && ((only != nullptr && only->unique) || same(record.key_names()) ||
                   std::ranges::any_of(record.entry.uniques, same, &ColumnList::names));
}

class RelationshipAdder {
 public:
  explicit RelationshipAdder(SchemaBuilder& builder) : builder_(builder), diagnostics_(builder.diagnostics) {}

  void add_all() {
    // Declared references come first, because a list may only take a column that none of them has.
    for (const Role role : {Role::owner, Role::mirror, Role::junction}) {
      for (const Record& record : builder_.records.all) {
        for (std::size_t at = 0; at < record.resolved.size() && !record.is_view(); ++at) {
          const ResolvedRelationship& resolution = record.resolved[at];
          const RelationshipField field{&record, &record.entry.relationships[at]};
          const bool partner_broken =
              resolution.partner >= 0 && resolution.target->resolved[resolution.partner].role == Role::broken;
          if (resolution.role != role || (role != Role::owner && partner_broken)) continue;
          if (role == Role::owner) add_reference(field, resolution);
          if (role == Role::mirror && resolution.partner < 0)
            add_children(field, *resolution.target, child_columns(record, at));
          if (role == Role::junction) add_junction(field, partner_of(resolution));
        }
      }
    }
  }

 private:
  void add_reference(const RelationshipField& field, const ResolvedRelationship& resolution) {
    const Relationship& reference = *field.relationship;
    const Record& record = *field.record;
    if (!record.is_stored() || !has_one_column_each(field, reference.local_fields, reference.remote_fields))
      return;
    if (!is_key_or_unique(*resolution.target, reference.remote_fields)) {
      diagnostics_.error(
          field.at(),
          fmt::format("{} refers to ({}), which is neither the key nor a unique of {}", field.describe(),
                      join(reference.remote_fields, ", "), dotted(reference.remote)),
          fmt::format("write the key, [\"{}\"], as the \"fields\" of \"remote\"",
                      join(resolution.target->key_names(), "\", \"")));
      return;
    }
    const TableDraft draft = builder_.draft(record.table());
    const RelationshipField parent = partner_of(resolution);
    const bool parent_decides = !overrides_action(reference) && parent.relationship != nullptr &&
                                overrides_action(*parent.relationship);
    add_key(draft, reference.local_fields, *resolution.target, reference.remote_fields, field,
            parent_decides ? parent : field);
    const bool one_to_one = reference.type == RelationshipType::one_to_one ||
                            (parent.relationship != nullptr && !is_list(*parent.relationship));
    if (one_to_one && !is_key_or_unique(record, reference.local_fields))
      builder_.add_unique(draft, reference.local_fields, field.at());
    for (const std::string& column : reference.local_fields) holders_.try_emplace({&record, column}, field);
  }

  void add_children(const RelationshipField& list, const Record& child, const Names& columns) {
    const Record& parent = *list.record;
    if (!has_one_column_each(list, columns, parent.key_names())) return;
    if (child.entry.external) {
      diagnostics_.error(
          list.at(),
          fmt::format("{} needs a foreign key on the external table {}, which mb never changes",
                      list.describe(), dotted(child.table())),
          "keep the links in a table of their own with [[mb::junction]]");
      return;
    }
    const TableDraft draft = builder_.draft(child.table());
    for (std::size_t at = 0; at < columns.size(); ++at) {
      const auto [holder, added] = holders_.try_emplace({&child, columns[at]}, list);
      if (!added) return report_taken(list, child, columns[at], holder->second);
      if (child.find_column(columns[at]) != nullptr) continue;
      const KeyPart& part = parent.key[at];
      builder_.add_column(draft,
                          {columns[at], SchemaBuilder::stored_domain(part.domain, part.enumeration), true},
                          {.where = list.at(), .implied = true});
    }
    add_key(draft, columns, parent, parent.key_names(), list, list);
  }

  void report_taken(const RelationshipField& list, const Record& child, const std::string& column,
                    const RelationshipField& holder) {
    diagnostics_
        .error(list.at(),
               fmt::format("{} needs the column {}.{}, which belongs to {}", list.describe(),
                           dotted(child.table()), column, holder.describe()),
               fmt::format("give '{}' a reference for this list and pair them with "
                           "[[mb::inverse(\"field\")]], or mark the list [[mb::junction]]",
                           child.entry.name))
        .remarks.push_back({holder.at(), fmt::format("{} is declared here", holder.describe())});
  }

  bool has_one_column_each(const RelationshipField& field, const Names& columns, const Names& key) {
    if (columns.size() == key.size() && std::ranges::find(columns, "") == columns.end()) return true;
    diagnostics_.error(field.at(),
                       fmt::format("{} has the columns ({}) for the key ({})", field.describe(),
                                   join(columns, ", "), join(key, ", ")),
                       "name one column for each column of the key");
    return false;
  }

  void add_key(const TableDraft& draft, const Names& columns, const Record& target,
               const Names& target_columns, const RelationshipField& field,
               const RelationshipField& decider) {
    const Action action = decider.relationship->on_delete;
    for (const std::string& name : columns) {
      const Column* column = find_column(*draft.table, name);
      if (action != Action::set_null || column == nullptr || column->nullable) continue;
      const ColumnNotes& notes = draft.notes->columns.at(name);
      Diagnostic& error = diagnostics_.error(
          decider.action_at(),
          fmt::format("{} has on_delete set_null, but the column {}.{} is required", decider.describe(),
                      dotted(draft.name), name),
          fmt::format(
              "make '{}' nullable, as a std::optional or a pointer, or choose \"cascade\" or \"restrict\"",
              notes.field.empty() ? name : notes.field));
      if (notes.where != decider.at()) error.remarks.push_back({notes.where, "the column is declared here"});
      break;
    }
    ForeignKey key{field.relationship->constraint_name, columns, target.table(), target_columns, action};
    copy_key_options(*field.relationship, key);
    builder_.add_foreign_key(draft, std::move(key), field.at());
  }

  /// Decides which of two sides comes first in their junction. Within one table, the order of the fields
  /// plays no part.
  static auto rank(const RelationshipField& side) {
    const Relationship* field = side.relationship;
    return std::tuple(side.record->entry.table, side.record->entry.schema, field == nullptr,
                      field != nullptr && !is_list(*field), field != nullptr && !field->junction,
                      field != nullptr && field->inverse, field == nullptr ? "" : field->field, field);
  }

  void add_junction(const RelationshipField& field, const RelationshipField& other) {
    const bool first = rank(field) < rank(other);
    if (!first && other.relationship != nullptr) return;
    const RelationshipField& a = first ? field : other;
    const RelationshipField& b = first ? other : field;
    Junction junction{{}, {a.record, a.relationship}, {b.record, b.relationship}};
    QualifiedName name{junction_schema(*a.record, *b.record),
                       fit_name(a.record->entry.table + "_" + b.record->entry.table)};
    Location where = field.at();
    for (const RelationshipField& side : {b, a}) {
      if (side.relationship == nullptr || !side.relationship->junction ||
          side.relationship->junction->text.empty())
        continue;
      name.name = side.relationship->junction->text;
      where = side.record->at(side.relationship->junction->where);
      junction.named = true;
    }
    const auto draft =
        builder_.add_table(name, TableKind::table, "the junction of " + field.describe(), where,
                           "give the junction another name with [[mb::junction(\"name\")]]");
    if (!draft) return;
    junction.draft = *draft;
    draft->notes->junction = true;
    junction.a.columns = reference_columns(a.record->stem(), a.record->key_names());
    junction.b.columns = reference_columns(b.record->stem(), b.record->key_names());
    if (a.record->stem() == b.record->stem() ||
        std::ranges::find_first_of(junction.a.columns, junction.b.columns) != junction.a.columns.end()) {
      junction.b.columns = reference_columns("related_" + b.record->stem(), b.record->key_names());
    }
    const auto both = [](Names front, const Names& back) {
      front.insert(front.end(), back.begin(), back.end());
      return front;
    };
    add_side(*draft, a, junction.a.columns, where);
    add_side(*draft, b, junction.b.columns, where);
    builder_.set_primary_key(*draft, both(junction.b.columns, junction.a.columns), where);
    builder_.add_unique(*draft, both(junction.a.columns, junction.b.columns), where);
    builder_.junctions.push_back(std::move(junction));
  }

  /// mb must not add a junction to the schema of an external table, such as `auth`.
  std::string junction_schema(const Record& a, const Record& b) const {
    if (!a.entry.external) return a.entry.schema;
    return b.entry.external ? lower_case(builder_.config.default_schema) : b.entry.schema;
  }

  void add_side(const TableDraft& draft, const RelationshipField& side, const Names& columns,
                const Location& junction_at) {
    const Location where = side.relationship == nullptr ? junction_at : side.at();
    for (std::size_t at = 0; at < columns.size(); ++at) {
      const KeyPart& part = side.record->key[at];
      builder_.add_column(draft, {columns[at], SchemaBuilder::stored_domain(part.domain, part.enumeration)},
                          {.where = where, .implied = true});
    }
    ForeignKey key{{}, columns, side.record->table(), side.record->key_names(), Action::cascade};
    if (side.relationship != nullptr) {
      if (overrides_action(*side.relationship)) key.on_delete = side.relationship->on_delete;
      key.name = side.relationship->constraint_name;
      copy_key_options(*side.relationship, key);
      if (!is_list(*side.relationship)) builder_.add_unique(draft, columns, where);
      check_side(side, key.on_delete);
    }
    builder_.add_foreign_key(draft, std::move(key), where);
  }

  void check_side(const RelationshipField& side, Action action) {
    if (action == Action::set_null || action == Action::set_default) {
      diagnostics_.error(side.action_at(),
                         fmt::format("{} has on_delete {}, but the columns of a junction are required",
                                     side.describe(), action_name(action)),
                         "choose \"cascade\", which removes only the links, or \"restrict\"");
    }
    const Names key = builder_.records.by_table.at(side.relationship->remote)->key_names();
    if (side.relationship->remote_fields == key) return;
    diagnostics_.error(side.at(),
                       fmt::format("{} refers to ({}), and a junction holds the key", side.describe(),
                                   join(side.relationship->remote_fields, ", ")),
                       fmt::format("write [\"{}\"] as the \"fields\" of \"remote\"", join(key, "\", \"")));
  }

  SchemaBuilder& builder_;
  Diagnostics& diagnostics_;
  /// This maps each foreign key column to the relationship that it belongs to.
  std::map<std::pair<const Record*, std::string>, RelationshipField> holders_;
};

}  // namespace

void add_relationships(SchemaBuilder& builder) { RelationshipAdder(builder).add_all(); }

void check_foreign_key_types(SchemaBuilder& builder) {
  const DesiredSchema& desired = builder.desired;
  for (const auto& [name, table] : all_tables(desired.spec)) {
    const TableNotes& notes = desired.notes.tables.at(name);
    for (const auto& [key_name, key] : table->foreign_keys) {
      for (std::size_t at = 0; at < key.columns.size(); ++at) {
        const Column* column = find_column(*table, key.columns[at]);
        const Column* target = find_column(*find_table(desired.spec, key.target), key.target_columns[at]);
        if (column == nullptr || target == nullptr || column->domain == target->domain) continue;
        const Location& where = notes.columns.at(column->name).where;
        Diagnostic& error = builder.diagnostics.error(
            where,
            fmt::format("{}.{} has type {}, but it refers to {}.{}, which has type {}", dotted(name),
                        column->name, type_sql(column->domain), dotted(key.target), target->name,
                        type_sql(target->domain)),
            "give it the type of the key, or another name if it is not meant as the foreign key");
        if (notes.constraints.at(key_name) != where)
          error.remarks.push_back({notes.constraints.at(key_name), "the foreign key comes from here"});
        error.remarks.push_back(
            {desired.notes.tables.at(key.target).columns.at(target->name).where, "the key is declared here"});
      }
    }
  }
}

}  // namespace mb::link
