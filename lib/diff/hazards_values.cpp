// The hazards of changes to what a column's values mean.

#include <fmt/format.h>

#include "diff/hazards.hpp"
#include "model/lookup.hpp"
#include "sql/type_rules.hpp"
#include "support/text.hpp"

namespace mb {

std::vector<Hazard> HazardAnalyzer::reshaped(const TablePair& table, const ColumnPair& column) const {
  const std::vector<std::string> names = names_of(table, column.before->name, column.after->name);
  const Location where = place_of(table.name, column.after->name);
  const ColumnNotes& notes = notes_for(table, column.after->name);
  const auto at = [&](const Location& own) { return own.file.empty() ? where : own; };
  std::vector<Hazard> all;
  for (const ShapeMove& move : column.shape.moves) {
    const std::string place = names[0] + join(move.path, "");
    if (!move.to) {
      Hazard& removal = all.emplace_back(Hazard{
          Risk::destructive, HazardCode::removes_label,
          fmt::format("removes the label '{}' from {}; a row that still holds it aborts the migration",
                      move.from, place),
          fmt::format("mark the enumerator that takes its rows with {} or {}",
                      attribute_text("renamed_from", move.from), attribute_text("replaces", move.from)),
          where, names});
      removal.names.insert(removal.names.begin(), names[0] + "." + move.from);
      continue;
    }
    all.push_back(
        {Risk::hazard, HazardCode::renames_in_json,
         fmt::format("renames the {} '{}' to '{}' in {}, which updates each row that holds it, and blocks "
                     "writes meanwhile{}",
                     move.is_key ? "key" : "label", move.from, *move.to, place,
                     column.shape.has_unknown_parts
                         ? "; parts of unknown shape, as where a struct holds itself, stay as they are"
                         : ""),
         "deploy the programs that read and write the new name together with it",
         at(notes_of(notes_of(notes.parts, move.path), *move.to).where), names});
  }
  const std::string convert =
      fmt::format("to rewrite the stored values, mark the field with [[mb::convert(\"<SQL on {}>\")]]",
                  column.after->name);
  for (const ShapeMismatch& mismatch : column.conversion&& column.conversion->expression
                                           ? std::vector<ShapeMismatch>()
                                           : column.shape.mismatches) {
    const std::string place = names[0] + join(mismatch.path, "");
    Hazard& hazard = all.emplace_back(Hazard{.risk = Risk::hazard,
                                             .code = HazardCode::changes_embedded_member,
                                             .where = at(mismatch.where),
                                             .names = names});
    if (mismatch.kind == ShapeMismatch::Kind::removed) {
      hazard.text = fmt::format(
          "removes the member {}; its values stay in the stored JSON, where no program reads them", place);
      hazard.remedy = fmt::format("if it was renamed, mark {} with {}",
                                  mismatch.successor.empty() ? "the new member" : mismatch.successor,
                                  attribute_text("renamed_from", mismatch.path.back().substr(1)));
    } else if (mismatch.kind == ShapeMismatch::Kind::required) {
      hazard.text = fmt::format("requires the member {}, which the stored JSON may lack", place);
      hazard.remedy = "make it std::optional; or, " + convert;
    } else {
      hazard.text = fmt::format("changes the type of {}, and the stored JSON keeps the old one", place);
      hazard.remedy = convert;
    }
  }
  return all;
}

Hazard HazardAnalyzer::recoded(const ColumnPair& column, Hazard hazard) {
  constexpr std::size_t most = 6;
  std::vector<std::string> moves;
  for (const LabelMove& move : column.conversion->moves) {
    if (move.from != move.to && moves.size() <= most)
      moves.push_back(moves.size() == most ? "..." : fmt::format("{} to {}", move.from, move.to));
  }
  const bool renumbers = column.conversion->exhaustive && column.before->domain == column.after->domain;
  hazard.text =
      fmt::format("{} the rows of {} ({}), which rewrites the table, and blocks reads and writes meanwhile",
                  renumbers ? "renumbers" : "converts the labels in", hazard.names[0], join(moves, ", "));
  const bool only_renames =
      !column.conversion->exhaustive && (column.before->domain == column.after->domain ||
                                         is_widening(column.before->domain, column.after->domain));
  hazard.set(only_renames || column.conversion->reference ? Risk::hazard : Risk::destructive,
             HazardCode::recodes_enum);
  hazard.remedy = renumbers ? "to keep the stored numbers, give each enumerator its old value, as in `live "
                              "= 1`, and new ones other values"
                            : "deploy the programs that read and write the new values together with it";
  return hazard;
}

}  // namespace mb
