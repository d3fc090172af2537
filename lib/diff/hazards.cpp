#include "diff/hazards.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "diff/state.hpp"
#include "model/constraints.hpp"
#include "model/describe.hpp"
#include "model/lookup.hpp"
#include "sql/quote.hpp"
#include "support/ranges.hpp"
#include "support/text.hpp"

namespace mb {
namespace {

using enum ConstraintKind;

const std::vector<std::string> audit_columns = {"created_at", "updated_at", "created_by", "updated_by",
                                                "deleted_by"};

std::string part(const QualifiedName& owner, const std::string& name) { return dotted(owner) + "." + name; }

void append(std::vector<std::string>& names, const std::vector<std::string>& more) {
  names.insert(names.end(), more.begin(), more.end());
}

void offer_rename(Hazard& hazard, const std::string& old_name, const std::string& candidate,
                  const Location& where) {
  const std::string paste = attribute_text("renamed_from", old_name);
  hazard.remarks.push_back({where, fmt::format("if {} is its new name, put {} here", candidate, paste)});
  hazard.remedy = fmt::format("to rename it and keep its data, mark {} with {}", candidate, paste);
}

}  // namespace

std::string attribute_text(std::string_view name, const std::string& argument) {
  return fmt::format("[[mb::{}(\"{}\")]]", name,
                     replace_all(replace_all(argument, "\\", "\\\\"), "\"", "\\\""));
}

std::string label_removal_hazard(const QualifiedName& set, const std::string& label) {
  return fmt::format("removes the label {}; a row that still holds it aborts the migration",
                     part(set, label));
}

HazardAnalyzer::HazardAnalyzer(const SchemaSpec& before, const DesiredSchema& after, const Delta& delta,
                               bool online, StoredPlace stored_place)
    : before_(before), after_(after), delta_(delta), online_(online), stored_place_(std::move(stored_place)) {
  for (const Relink& relink : delta.relinks) relinks_.emplace(relink.table, &relink);
  for (const LinkMove& move : delta.link_moves)
    link_moves_.emplace(move.into_junction ? move.to_child.target : move.junction, &move);
  if (delta.dropped_tables.empty()) return;
  for (const QualifiedName& name : delta.created_tables) {
    const Table& table = *find_table(after.spec, name);
    if (table.kind != TableKind::table) continue;
    for (const Column& column : table.columns) created_by_column_.emplace(column.name, name);
  }
}

Location HazardAnalyzer::place_of(const QualifiedName& table, const std::string& column) const {
  const TableNotes& notes = notes_of(after_.notes.tables, table);
  const Location& own = notes_of(notes.columns, column).where;
  return own.file.empty() ? notes.where : own;
}

const ColumnNotes& HazardAnalyzer::notes_for(const TablePair& table, const std::string& column) const {
  return notes_of(notes_of(after_.notes.tables, table.name).columns, column);
}

std::vector<std::string> HazardAnalyzer::names_of(const TablePair& table, const std::string& old_part,
                                                  const std::string& new_part) {
  const std::string& name = new_part.empty() ? old_part : new_part;
  return {part(table.name, name), part(table.old_name, old_part), part(table.name, old_part),
          part(table.old_name, name)};
}

const Relink* HazardAnalyzer::relink_of(const TablePair& table, const std::string& old_column) const {
  for (auto [at, end] = relinks_.equal_range(table.name); at != end; ++at) {
    if (holds(at->second->before.columns, old_column)) return at->second;
  }
  return nullptr;
}

void HazardAnalyzer::offer_table_rename(const QualifiedName& old_name, Hazard& hazard) const {
  const Table& dropped = *find_table(before_, old_name);
  // A name that most tables have, such as `id`, tells them apart no better for being counted in all of them.
  constexpr int max_candidates = 50;
  std::map<QualifiedName, std::size_t> shared;
  for (const Column& column : dropped.columns) {
    auto [at, end] = created_by_column_.equal_range(column.name);
    for (int seen = 0; at != end && seen < max_candidates; ++at, ++seen) ++shared[at->second];
  }
  std::optional<QualifiedName> best;
  double best_score = 0;
  for (const auto& [name, count] : shared) {
    const std::size_t width = std::max(dropped.columns.size(), find_table(after_.spec, name)->columns.size());
    const double score =
        (static_cast<double>(count) / static_cast<double>(width)) + (name.name == old_name.name ? 1 : 0);
    if (score > best_score) std::tie(best, best_score) = std::pair(name, score);
  }
  const bool only_pair = delta_.dropped_tables.size() == 1 && delta_.created_tables.size() == 1;
  if (!best || (best_score < 0.5 && !only_pair)) return;
  // A junction follows its records by itself, unless the user names it.
  if (notes_of(after_.notes.tables, *best).junction && delta_.dropped_tables.size() > 1) return;
  offer_rename(hazard, best->schema == old_name.schema ? old_name.name : dotted(old_name), dotted(*best),
               place_of(*best));
}

/// Like an enum type, a lookup table holds no rows but what the source said.
Hazard HazardAnalyzer::dropped_lookup(const QualifiedName& old_name, Hazard hazard) const {
  hazard.risk = Risk::hazard;
  hazard.text = fmt::format("drops the lookup table {}, with its grants and policies", dotted(old_name));
  hazard.remedy = "check that no program reads it; the columns that used it keep their labels";
  for (const auto& [name, table] : delta_.tables) {
    for (const ColumnPair& column : table.columns) {
      if (!column.relabelling || column.relabelling->old_set != old_name || is_enum(column.after->domain))
        continue;
      const QualifiedName& heir = column.relabelling->new_set;
      if (find_table(before_, heir) != nullptr || find_table(after_.spec, heir) == nullptr) continue;
      offer_rename(hazard, heir.schema == old_name.schema ? old_name.name : dotted(old_name), dotted(heir),
                   place_of(heir));
      return hazard;
    }
  }
  return hazard;
}

Hazard HazardAnalyzer::dropped_table(const QualifiedName& old_name) const {
  Hazard hazard{.where = stored_place_ ? stored_place_(old_name) : Location(), .names = {dotted(old_name)}};
  if (find_table(before_, old_name)->kind == TableKind::lookup)
    return dropped_lookup(old_name, std::move(hazard));
  if (find_table(before_, old_name)->kind != TableKind::table) return hazard;
  hazard.risk = Risk::destructive;
  hazard.drops_data = true;
  hazard.text = fmt::format("drops the table {}, and all its rows", dotted(old_name));
  hazard.remedy =
      fmt::format("if it was renamed, mark the new record with {}; to keep it, bring its record back",
                  attribute_text("renamed_from", old_name.name));
  if (!junction_keys(*find_table(before_, old_name)).empty()) {
    hazard.remedy =
        "a junction follows the [[mb::renamed_from]] of its records; to keep it, bring back the lists that "
        "made it";
  } else if (find_table(after_.spec, old_name) != nullptr) {
    hazard.remedy = "to keep its rows, give the record that takes its name another with [[mb::name]]";
  }
  offer_table_rename(old_name, hazard);
  if (const auto move = link_moves_.find(old_name);
      move != link_moves_.end() && !move->second->into_junction) {
    hazard.text = fmt::format("drops the junction {}, once its links are copied to {}", dotted(old_name),
                              dotted(move->second->to_child.target));
    hazard.remedy = "the migration aborts if a row has more links than one reference can hold";
  }
  return hazard;
}

Hazard HazardAnalyzer::dropped_view(const QualifiedName& name) const {
  const auto heir = std::ranges::find_if(delta_.created_views, [&](const QualifiedName& created) {
    return created == name || std::ranges::count(notes_of(after_.notes.tables, created).former_names, name,
                                                 &FormerName::name) > 0;
  });
  if (heir == delta_.created_views.end()) return {.names = {dotted(name)}};
  if (*heir == name) {
    return {Risk::hazard,
            fmt::format("makes the view {} anew, and then puts back its grants, triggers and comments",
                        dotted(name)),
            "a view of someone else's that reads it makes the migration fail: drop that first, and make it "
            "again after",
            place_of(name),
            {dotted(name)}};
  }
  return {Risk::hazard,
          fmt::format("makes the view {} anew as {}, which forgets the grants on it", dotted(name),
                      dotted(*heir)),
          "keep its grants in .mb/policy/<env>.sql, which `mb db push --env` runs every time",
          place_of(*heir),
          {dotted(name)}};
}

void HazardAnalyzer::offer_column_rename(const TablePair& table, const Column& column, Hazard& hazard) const {
  const Column* best = nullptr;
  int best_score = 0;
  const auto position = [](const Table& owner, const Column* one) { return one - owner.columns.data(); };
  for (const Column* added : table.added_columns) {
    if (notes_for(table, added->name).implied) continue;
    const bool same_type =
        added->domain == column.domain || (is_enum(added->domain) && is_enum(column.domain));
    const bool alike = added->name.find(column.name) != std::string::npos ||
                       column.name.find(added->name) != std::string::npos ||
                       !closest_match(column.name, {added->name}).empty();
    const bool same_place = position(*table.after, added) == position(*table.before, &column);
    const bool only_pair = table.added_columns.size() == 1 && table.dropped_columns.size() == 1;
    const int score = (same_type ? 3 : 0) + (alike ? 2 : 0) + (same_place ? 1 : 0) + (only_pair ? 1 : 0);
    if (score > best_score && score >= 2) std::tie(best, best_score) = std::pair(added, score);
  }
  if (best != nullptr) offer_rename(hazard, column.name, best->name, place_of(table.name, best->name));
}

Hazard HazardAnalyzer::dropped_column(const TablePair& table, const Column& column) const {
  Hazard hazard{.where = place_of(table.name), .names = names_of(table, column.name)};
  if (relink_of(table, column.name) != nullptr) return hazard;
  hazard.risk = Risk::destructive;
  hazard.drops_data = true;
  hazard.text = fmt::format("drops the column {}, and all its values", hazard.names[0]);
  hazard.remedy =
      fmt::format("if it was renamed, mark the new field with {}; to keep it, bring its field back",
                  attribute_text("renamed_from", column.name));
  const bool ends_audit = table.before->audit != Audit::none && table.after->audit == Audit::none;
  if (ends_audit && holds(audit_columns, column.name)) {
    hazard.remedy = "to keep it, bring back [[mb::audit]], or declare a field of this name";
    return hazard;
  }
  for (auto [at, end] = link_moves_.equal_range(table.name); at != end; ++at) {
    if (!at->second->into_junction || !holds(at->second->reference.columns, column.name)) continue;
    hazard.text = fmt::format("drops the column {}, once its links are copied to {}", hazard.names[0],
                              dotted(at->second->junction));
    hazard.remedy = "no link is lost, but programs that read the column must change";
    return hazard;
  }
  std::vector<std::string> heirs;
  for (const Column* added : table.added_columns) {
    if (holds(notes_for(table, added->name).copied_from, column.name)) heirs.push_back(added->name);
  }
  if (!heirs.empty()) {
    hazard.text = fmt::format("drops the column {}, once its values are copied to {}", hazard.names[0],
                              join(heirs, ", "));
    hazard.remedy = column.shape && column.shape->kind == ValueShape::Kind::object
                        ? "a key of the stored JSON that is no member of the struct is not copied"
                        : "no value is lost, but programs that read the column must change";
    return hazard;
  }
  offer_column_rename(table, column, hazard);
  return hazard;
}

Hazard HazardAnalyzer::dropped_constraint(const TablePair& table, const OldConstraint& old) const {
  const Constraint& stored = old.stored;
  Hazard hazard{.where = place_of(table.name), .names = names_of(table, stored.name)};
  const auto is_replaced = [&](std::initializer_list<ConstraintKind> kinds) {
    return old.translated && std::ranges::any_of(constraints_of(*table.after), [&](const Constraint& other) {
             return holds(kinds, other.kind) && other.target == old.translated->target &&
                    same_columns(other.columns, old.translated->columns) &&
                    same_columns(other.target_columns, old.translated->target_columns);
           });
  };
  // What hangs on a dropped or replaced object goes with that object's consent.
  bool hangs = !old.translated;
  if (stored.kind == foreign_key && stored.columns.size() == 1 &&
      table.column_names.contains(stored.columns[0])) {
    const ColumnPair& column = *table.column(table.column_names.at(stored.columns[0]));
    if (find_table(before_, stored.target)->kind == TableKind::lookup) hangs = column.relabelling.has_value();
    if (find_table(before_, stored.target)->kind == TableKind::external) hangs = false;
  }
  const bool replaced = stored.kind == foreign_key ? is_replaced({foreign_key})
                        : stored.kind == unique    ? is_replaced({unique, primary_key})
                                                   : stored.kind == primary_key && is_replaced({primary_key});
  if (hangs || replaced) return hazard;

  const std::string what = fmt::format("the {} {}", kind_words(stored.kind), hazard.names[0]);
  const bool is_rewritten =
      !stored.sql.empty() && std::ranges::any_of(constraints_of(*table.after), [&](const Constraint& other) {
        return other.kind == stored.kind && other.name == stored.name;
      });
  if (is_rewritten && stored.kind != unique_sql_index) {
    return {Risk::hazard, fmt::format("drops {}, to add it again as it is now written", what),
            "check that the new text still does what the old one was for", hazard.where, hazard.names};
  }
  if (stored.kind == index || stored.kind == sql_index) {
    return {Risk::hazard, fmt::format("drops {}, so queries that use it may slow down", what),
            stored.kind == index ? "check that nothing needs it, or bring back the [[mb::index]] or "
                                   "[[mb::query]] that asked for it"
                                 : "check that nothing needs it, or bring back its [[mb::index_sql]]",
            hazard.where, hazard.names};
  }
  if (stored.kind == check) {
    return {Risk::hazard, fmt::format("drops {}, so rows that break it can be written", what),
            "bring back its [[mb::check]] if it is still wanted", hazard.where, hazard.names};
  }
  hazard.risk = Risk::destructive;
  append(hazard.names, {dotted(table.name), dotted(table.old_name)});
  for (const std::string& column : stored.columns)
    append(hazard.names, names_of(table, column, notes_of(table.column_names, column)));
  if (old.translated && old.translated->columns.size() == 1)
    hazard.where = place_of(table.name, old.translated->columns[0]);
  if (stored.kind == primary_key) {
    hazard.text = fmt::format("changes the key of {} from ({}) to ({}), by dropping {}", dotted(table.name),
                              join(stored.columns, ", "), join(table.after->primary_key.columns, ", "), what);
    hazard.remedy = "to keep the key, mark its old fields with [[mb::primary_key]]";
  } else if (stored.kind == foreign_key) {
    hazard.text = fmt::format("drops {}, so rows may come to point at nothing", what);
    hazard.remedy = "to keep it, make the field a reference to that record again";
    if (find_table(before_, stored.target)->kind == TableKind::external &&
        find_table(after_.spec, stored.target) == nullptr) {
      hazard.remedy += fmt::format("\nif its external record is still there, give that the table's name: {}",
                                   attribute_text("name", stored.target.name));
    }
  } else if (is_rewritten) {
    hazard.text = fmt::format(
        "drops {} to add it again as it is now written, which may let in duplicates that it kept out", what);
    hazard.remedy = "to keep it as it was, restore the text of its [[mb::unique_sql]]";
  } else {
    hazard.text = fmt::format("drops {}, so duplicates can be written", what);
    hazard.remedy =
        fmt::format("to keep it, bring back its [[mb::{}]]", stored.kind == unique ? "unique" : "unique_sql");
  }
  return hazard;
}

Hazard HazardAnalyzer::added_constraint(const TablePair& table, const Constraint& added,
                                        change::Method method) const {
  const Location& own = notes_of(notes_of(after_.notes.tables, table.name).constraints, added.name);
  Hazard hazard{.risk = Risk::hazard,
                .where = own.file.empty() ? place_of(table.name) : own,
                .names = names_of(table, added.name)};
  const bool uniqueness = added.kind == unique || added.kind == primary_key || added.kind == unique_sql_index;
  std::string failure;
  if (uniqueness) failure = "fails if the table holds duplicates, and ";
  if (added.kind == check) failure = "fails if a row breaks it, and ";
  if (added.kind == foreign_key) failure = "fails if a row points at nothing, and ";
  std::string cost =
      has_index(added.kind) ? "blocks writes while it is built" : "blocks writes while every row is checked";
  if (method == change::Method::concurrently)
    cost = "is built outside a transaction, after those that are open have ended";
  if (method == change::Method::not_valid)
    cost = "holds for new rows from now on; a later file checks the others";
  hazard.text =
      fmt::format("adds the {} {}, which {}{}", kind_words(added.kind), hazard.names[0], failure, cost);

  for (const OldConstraint& old : table.dropped_constraints) {
    if (added.kind != foreign_key || !old.translated || old.translated->target != added.target ||
        old.translated->columns != added.columns || old.stored.on_delete == added.on_delete) {
      continue;
    }
    hazard.text =
        fmt::format("changes on_delete of {} from {} to {}, which changes what deleting from {} does, and {}",
                    hazard.names[0], action_name(old.stored.on_delete), action_name(added.on_delete),
                    dotted(added.target), cost);
    failure.clear();
  }
  std::vector<std::string> remedies;
  if (!failure.empty()) remedies.emplace_back("`mb db push --dry-run` tries it on the real rows");
  if (uniqueness && !added.columns.empty()) {
    remedies.push_back(fmt::format("to find duplicates: SELECT {0} FROM {1} GROUP BY {0} HAVING count(*) > 1",
                                   quote_list(added.columns), quote(table.name)));
  }
  if (!online_) remedies.emplace_back("for a large table in use, generate with --online");
  if (online_) {
    remedies.emplace_back(method == change::Method::direct
                              ? "--online cannot avoid this lock, so push at a quiet time"
                              : "if that file fails, mend the cause and push again");
  }
  hazard.remedy = join(remedies, "\n");
  return hazard;
}

Hazard HazardAnalyzer::removed_label(const TablePair& table, const ColumnPair& column,
                                     const std::string& label) const {
  const Relabelling& sets = *column.relabelling;
  const QualifiedName& set = sets.same_set ? sets.new_set : sets.old_set;
  const Location& declared = sets.where;
  Hazard hazard{
      Risk::destructive,
      label_removal_hazard(set, label),
      fmt::format("to move those rows to another label, mark that enumerator with {}",
                  attribute_text("replaces", label)),
      declared.file.empty() ? place_of(table.name, column.after->name) : declared,
      {part(set, label), part(sets.old_set, label), part(sets.new_set, label), dotted(sets.old_set)}};
  if (!sets.same_set || column.after->shape)
    append(hazard.names, names_of(table, column.before->name, column.after->name));
  if (!sets.labels.added.empty()) {
    const std::string candidate = likely_heir(label, sets.labels);
    const std::string otherwise = hazard.remedy;
    const Location& own = notes_of(*sets.notes, candidate).where;
    offer_rename(hazard, label, candidate, own.file.empty() ? hazard.where : own);
    hazard.remedy += "\n" + otherwise;
  }
  return hazard;
}

Hazard HazardAnalyzer::moved_links(const LinkMove& move) const {
  const QualifiedName& child = move.to_child.target;
  const std::string reference = part(child, join(move.reference.columns, ", "));
  return {Risk::hazard,
          move.into_junction
              ? fmt::format("copies the links in {} to {} ({}), and blocks the table meanwhile", reference,
                            dotted(move.junction), join(move.to_parent.columns, ", "))
              : fmt::format("copies the links in {} to {}, and aborts if a row has more than one",
                            dotted(move.junction), reference),
          "if these are two different relationships, remove the one and add the other in two migrations",
          place_of(child)};
}

Hazard HazardAnalyzer::row_security(const TablePair& table) const {
  if (table.after->row_level_security) {
    return {
        Risk::hazard,
        fmt::format("enables row-level security on {}, which hides its rows from every role without a policy",
                    dotted(table.name)),
        "write the policies in .mb/policy/<env>.sql, and push with --env", place_of(table.name)};
  }
  return {
      Risk::hazard,
      fmt::format("disables row-level security on {}, which opens all its rows to every role with a grant",
                  dotted(table.name)),
      "to keep it, mark the record [[mb::row_level_security]], or set row_level_security = true in "
      ".mb/config.toml",
      place_of(table.name)};
}

Hazard HazardAnalyzer::taken_over(const TablePair& table) const {
  if (table.before->kind != TableKind::external) return {};
  return {Risk::hazard,
          fmt::format("takes over the external table {}, and trusts that it is as it was declared",
                      dotted(table.name)),
          "compare the two with `mb db drift`", place_of(table.name)};
}

}  // namespace mb
