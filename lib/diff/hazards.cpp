#include "diff/hazards.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "diff/state.hpp"
#include "model/describe.hpp"
#include "model/lookup.hpp"
#include "support/ranges.hpp"
#include "support/text.hpp"

namespace mb {
namespace {

const std::vector<std::string> audit_columns = {"created_at", "updated_at", "created_by", "updated_by",
                                                "deleted_by"};

std::string part(const QualifiedName& owner, const std::string& name) { return dotted(owner) + "." + name; }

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

std::string HazardAnalyzer::lock_remedy(bool online_avoids_it) const {
  if (!delta_.dialect->capabilities().online_changes) return "for a large table in use, push at a quiet time";
  return online_avoids_it && !online_ ? "for a large table in use, generate with --online"
                                      : "--online cannot avoid this lock, so push at a quiet time";
}

const Relink* HazardAnalyzer::relink_of(const TablePair& table, const std::string& old_column) const {
  for (auto [at, end] = relinks_.equal_range(table.name); at != end; ++at) {
    if (holds(at->second->before.columns, old_column)) return at->second;
  }
  return nullptr;
}

void HazardAnalyzer::offer_table_rename(const QualifiedName& old_name, Hazard& hazard) const {
  const Table& dropped = *find_table(before_, old_name);
  // A column name that most tables have, such as `id`, does not tell them apart, so its candidates are
  // limited.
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
  hazard.set(Risk::hazard, HazardCode::drops_lookup_table);
  hazard.text = fmt::format("drops the lookup table {}, with its grants and policies", dotted(old_name));
  hazard.remedy = "check that no program reads it; the columns that used it keep their labels";
  for (const auto& [name, table] : delta_.tables) {
    for (const ColumnPair& column : table.columns) {
      if (!column.relabelling || column.relabelling->old_set != old_name || is_enum(column.after->domain))
        continue;
      const QualifiedName& successor = column.relabelling->new_set;
      if (find_table(before_, successor) != nullptr || find_table(after_.spec, successor) == nullptr)
        continue;
      offer_rename(hazard, successor.schema == old_name.schema ? old_name.name : dotted(old_name),
                   dotted(successor), place_of(successor));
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
  hazard.set(Risk::destructive, HazardCode::drops_table);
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
  const auto successor = std::ranges::find_if(delta_.created_views, [&](const QualifiedName& created) {
    return created == name || std::ranges::count(notes_of(after_.notes.tables, created).former_names, name,
                                                 &FormerName::name) > 0;
  });
  if (successor == delta_.created_views.end()) return {.names = {dotted(name)}};
  if (*successor == name) {
    return {Risk::hazard,
            HazardCode::recreates_view,
            fmt::format("makes the view {} anew, and then puts back its grants, triggers and comments",
                        dotted(name)),
            "a view of someone else's that reads it makes the migration fail: drop that first, and make it "
            "again after",
            place_of(name),
            {dotted(name)}};
  }
  return {Risk::hazard,
          HazardCode::recreates_view,
          fmt::format("makes the view {} anew as {}, which forgets the grants on it", dotted(name),
                      dotted(*successor)),
          "keep its grants in .mb/policy/<env>.sql, which `mb db push --env` runs every time",
          place_of(*successor),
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
  hazard.set(Risk::destructive, HazardCode::drops_column);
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

Hazard HazardAnalyzer::removed_label(const TablePair& table, const ColumnPair& column,
                                     const std::string& label) const {
  const Relabelling& sets = *column.relabelling;
  const QualifiedName& set = sets.same_set ? sets.new_set : sets.old_set;
  const Location& declared = sets.where;
  Hazard hazard{
      Risk::destructive,
      HazardCode::removes_label,
      label_removal_hazard(set, label),
      fmt::format("to move those rows to another label, mark that enumerator with {}",
                  attribute_text("replaces", label)),
      declared.file.empty() ? place_of(table.name, column.after->name) : declared,
      {part(set, label), part(sets.old_set, label), part(sets.new_set, label), dotted(sets.old_set)}};
  if (!sets.same_set || column.after->shape)
    append_names(hazard.names, names_of(table, column.before->name, column.after->name));
  if (!sets.labels.added.empty()) {
    const std::string candidate = likely_successor(label, sets.labels);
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
  return {Risk::hazard, HazardCode::moves_links,
          move.into_junction
              ? fmt::format("copies the links in {} to {} ({}), and blocks the table meanwhile", reference,
                            dotted(move.junction), join(move.to_parent.columns, ", "))
              : fmt::format("copies the links in {} to {}, and aborts if a row has more than one",
                            dotted(move.junction), reference),
          "if these are two different relationships, remove the one and add the other in two migrations",
          place_of(child)};
}

Hazard HazardAnalyzer::row_security(const TablePair& table) const {
  if (!delta_.dialect->capabilities().row_level_security) return {};
  if (table.after->row_level_security) {
    return {
        Risk::hazard, HazardCode::enables_row_security,
        fmt::format("enables row-level security on {}, which hides its rows from every role without a policy",
                    dotted(table.name)),
        "write the policies in .mb/policy/<env>.sql, and push with --env", place_of(table.name)};
  }
  return {
      Risk::hazard, HazardCode::disables_row_security,
      fmt::format("disables row-level security on {}, which opens all its rows to every role with a grant",
                  dotted(table.name)),
      "to keep it, mark the record [[mb::row_level_security]], or set row_level_security = true in "
      ".mb/config.toml",
      place_of(table.name)};
}

Hazard HazardAnalyzer::taken_over(const TablePair& table) const {
  if (table.before->kind != TableKind::external) return {};
  return {Risk::hazard, HazardCode::takes_over_table,
          fmt::format("takes over the external table {}, and trusts that it is as it was declared",
                      dotted(table.name)),
          "compare the two with `mb db drift`", place_of(table.name)};
}

}  // namespace mb
