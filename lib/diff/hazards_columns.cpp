// The hazards of a column that is added, converted, filled or made required.

#include <fmt/format.h>

#include <algorithm>
#include <iterator>

#include "diff/hazards.hpp"
#include "diff/state.hpp"
#include "model/constraints.hpp"
#include "model/describe.hpp"
#include "model/lookup.hpp"
#include "sql/type_rules.hpp"
#include "sql/types.hpp"
#include "support/ranges.hpp"
#include "support/text.hpp"

namespace mb {

/// The table is not written anew, but an index that keeps duplicates out cannot wait for a later file.
Hazard HazardAnalyzer::kept_storage(const TablePair& table, const ColumnPair& column, Hazard hazard) const {
  for (const ConstraintPair& pair : table.constraints) {
    if (!online_ || !pair.rebuilt || pair.after.kind != ConstraintKind::unique_sql_index ||
        !holds(columns_used_by(delta_.parser(), pair.after), column.after->name))
      continue;
    hazard.set(Risk::hazard, HazardCode::builds_index);
    hazard.text = fmt::format(
        "builds the unique index {} again for the new type of {}, and blocks reads and writes meanwhile",
        pair.after.name, hazard.names[0]);
    hazard.remedy = lock_remedy(false);
  }
  return hazard;
}

Hazard HazardAnalyzer::converted(const TablePair& table, const ColumnPair& column) const {
  const Conversion& conversion = *column.conversion;
  const Domain& from = column.before->domain;
  const Domain& to = column.after->domain;
  Hazard hazard{.where = place_of(table.name, column.after->name),
                .names = names_of(table, column.before->name, column.after->name)};
  const bool own_expression = conversion.expression && !(conversion.reference && conversion.staged);
  if (conversion.recodes && !conversion.moves.empty() && !conversion.staged)
    return recoded(column, std::move(hazard));
  if (!own_expression && !conversion.staged &&
      (keeps_storage(from, to) || (conversion.recodes && from == to)))
    return kept_storage(table, column, std::move(hazard));

  const std::string change = column.relabelling && column.relabelling->same_set && !column.after->shape
                                 ? fmt::format("moves {} to the new labels of {}", hazard.names[0],
                                               dotted(column.relabelling->new_set))
                             : from == to ? fmt::format("converts the values of {}", hazard.names[0])
                                          : fmt::format("changes the type of {} from {} to {}",
                                                        hazard.names[0], describe(from), describe(to));
  constexpr std::string_view rewrite = "which rewrites the table, and blocks reads and writes meanwhile";
  const bool by_label =
      column.relabelling && !column.before->shape && !column.after->shape && !conversion.recodes;
  const bool lossless = by_label || (!own_expression && (conversion.reference || is_widening(from, to)));
  if (lossless) {
    hazard.set(Risk::hazard, HazardCode::rewrites_table);
    hazard.text = fmt::format("{}, {}", change, rewrite);
    hazard.remedy =
        "push at a quiet time; for a large table in use, add a new field with [[mb::backfill(\"...\")]] "
        "instead";
    return hazard;
  }
  hazard.set(Risk::destructive, own_expression ? HazardCode::replaces_values : HazardCode::converts_values);
  hazard.drops_data = own_expression;
  if (own_expression) {
    hazard.text =
        fmt::format("{}, {}; each value is replaced by: {}", change, rewrite, conversion.expression->text);
    hazard.remedy =
        "check that this [[mb::convert]] is meant for this change, and is not left from an earlier one";
  } else {
    hazard.text =
        fmt::format("{}, {}; a value that does not convert exactly aborts the migration", change, rewrite);
    hazard.remedy = fmt::format(
        "to convert the values your own way, mark the field with [[mb::convert(\"<SQL on {}>\")]]",
        column.after->name);
  }
  return hazard;
}

Hazard HazardAnalyzer::added_column(const TablePair& table, const Column& column) const {
  Hazard hazard{.where = place_of(table.name, column.name)};
  const std::string name = dotted(table.name) + "." + column.name;
  if (column.generation != Generation::none ||
      (column.server_default && delta_.parser().may_be_volatile(*column.server_default))) {
    hazard.set(Risk::hazard, HazardCode::rewrites_table);
    hazard.text = fmt::format(
        "adds the column {} with a value of its own for each row, which rewrites the table, and "
        "blocks reads and writes meanwhile",
        name);
    hazard.remedy = lock_remedy(column.generation == Generation::none);
  } else if (!column.nullable && !column.server_default) {
    hazard.set(Risk::hazard, HazardCode::adds_required_column);
    hazard.text =
        fmt::format("adds the required column {} with no default, which fails if the table has rows", name);
    hazard.remedy =
        "give the field an initialiser, make it std::optional, or fill the existing rows with "
        "[[mb::backfill(\"<SQL>\")]]";
  } else if (!column.nullable && !find_column(*table.after, column.name)->server_default) {
    hazard.set(Risk::hazard, HazardCode::adds_required_column);
    hazard.text =
        fmt::format("adds the required column {}, so an insert that leaves it out fails from now on", name);
    hazard.remedy = "give the field a default with [[mb::default_sql]] until every program sets it";
  }
  if (online_ && is_user_defined(column.domain) && !parts_of(column.domain).array) {
    hazard.set(Risk::hazard, hazard.text.empty() ? HazardCode::rewrites_table : hazard.code);
    hazard.text += fmt::format(
        "{}adds the column {} of the type {}; if that is a domain with a check, this rewrites the table, and "
        "blocks reads and writes meanwhile",
        hazard.text.empty() ? "" : ", and ", name, describe(column.domain));
    hazard.remedy +=
        (hazard.remedy.empty() ? "" : "\n") +
        std::string("to avoid that lock, use the domain's base type with [[mb::check(\"...\")]]");
  }
  return hazard;
}

Hazard HazardAnalyzer::made_required(const TablePair& table, const ColumnPair& column) const {
  const std::string& name = column.after->name;
  Hazard hazard{.risk = Risk::hazard,
                .code = HazardCode::sets_not_null,
                .where = place_of(table.name, name),
                .names = names_of(table, column.before->name, name)};
  hazard.text =
      fmt::format("makes {} required (NOT NULL), which fails if a row holds null{}", hazard.names[0],
                  online_ ? "" : ", and blocks reads and writes while every row is checked");
  if (notes_for(table, name).backfill) {
    hazard.remedy = online_ ? "make sure that programs no longer write null to it" : lock_remedy(true);
    return hazard;
  }
  hazard.risk = Risk::destructive;
  hazard.remedy =
      "fill those rows with [[mb::backfill(\"<SQL>\")]], which needs no flag, or keep the field "
      "std::optional";
  if (holds(table.after->primary_key.columns, name)) {
    std::ranges::copy(names_of(table, table.before->primary_key.name), std::back_inserter(hazard.names));
    hazard.names.push_back(dotted(table.name));
  }
  return hazard;
}

Hazard HazardAnalyzer::filled(const TablePair& table, const std::string& column, bool blocks_others) const {
  const char* cost =
      blocks_others ? "blocks other users of the table meanwhile" : "locks those rows until it ends";
  const std::string remedy =
      !online_ ? lock_remedy(true)
      : blocks_others
          ? "--online fills in a file of its own only when no key and no drop waits for the values"
          : "for a very large table, fill the column in batches before this file is pushed\n"
            "a trigger of yours on the table is turned off for the update, which blocks writers until it "
            "ends";
  return {Risk::hazard,
          HazardCode::backfills_rows,
          fmt::format("updates each row that has no {}.{}, and {}", dotted(table.name), column, cost),
          remedy,
          place_of(table.name, column),
          names_of(table, column)};
}

}  // namespace mb
