#include "engines/sqlite/dialect/conversion.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "engines/sqlite/dialect/casts.hpp"
#include "engines/sqlite/dialect/column_types.hpp"
#include "engines/sqlite/dialect/defaults.hpp"
#include "engines/sqlite/dialect/migration_writer.hpp"
#include "engines/sqlite/dialect/stored_sql.hpp"
#include "model/describe.hpp"
#include "model/literal.hpp"
#include "model/lookup.hpp"
#include "sql/types.hpp"
#include "support/text.hpp"

namespace mb::sqlite {
namespace {

using change::ChangeType;
using Words = std::vector<std::string>;

constexpr const char* convert_help =
    "Correct those rows, or say how to convert them with [[mb::convert(\"...\")]].";

Domain text_domain(bool array) {
  return array ? array_of(primitive_domain("text")) : primitive_domain("text");
}

std::string in_list(const Words& texts) { return "(" + literal_list(texts) + ")"; }

Steps only_labels_of(const Domain& domain, const SchemaSpec& spec) {
  const Enum* type = is_enum(domain) ? find_enum(spec, enum_of(domain)) : nullptr;
  if (type == nullptr) return {};
  const std::string labels = in_list(type->values);
  return only_if(domain.array
                     ? fmt::format("NOT EXISTS (SELECT 1 FROM json_each(v) WHERE atom NOT IN {})", labels)
                     : "v IN " + labels);
}

/// A user's expression, and the steps that make a value of a type from it.
class Assignment {
 public:
  Assignment(const std::string& expression, const QualifiedName& name, const Table& table,
             const SchemaSpec& spec)
      : written_(expression), row_(stored_row_expression(expression, name, table, spec)) {}

  Conversion convert(const Domain& to, const Steps& then, const std::string& anchor,
                     const std::string& name) const {
    const std::optional<std::string> ready = ready_value(written_, to);
    const std::string value = row_.column != nullptr ? row_.sql : "(" + ready.value_or(row_.sql) + ")";
    CheckedValue checked = apply_checked((ready ? Steps() : steps_to(to)) + then, value, anchor);
    Conversion conversion{std::move(checked.value), {}};
    for (const std::string& decimal : row_.computed_decimals) {
      conversion.refusals.push_back(
          {fmt::format("length(trim(replace({}, '.', ''), '-0')) > 15", decimal),
           fmt::format(
               "the expression for {} computes with a numeric of over 15 digits, which SQLite would round",
               name),
           "Work on its text instead, with CAST(... AS TEXT), or write the migration with --manual."});
    }
    if (!checked.failure.empty()) {
      conversion.refusals.push_back(
          {std::move(checked.failure),
           fmt::format("the expression for {} gives a value that the column cannot hold", name),
           "Correct those rows, or the expression."});
    }
    return conversion;
  }

 private:
  /// Where the expression is one column, its type says more than the stored value does.
  Steps steps_to(const Domain& to) const {
    if (row_.column == nullptr || is_own_type(row_.column->domain) || is_own_type(to))
      return cast_any(to, Reading::assigned);
    if (row_.column->domain == to) return {};
    const TypeParts from = parts_of(row_.column->domain);
    const TypeParts type = parts_of(to);
    if (from.array && type.array) return cast(row_.column->domain, to);
    if (from.is(Family::decimal) && type.is(Family::integer))
      return from_text(parts_of({DomainKind::sql, "numeric(19,0)"}), Reading::assigned) +
             from_text(type, Reading::assigned);
    // PostgreSQL's cast spells bytes in hexadecimal.
    if (from.is(Family::bytes) || !type.is(Family::text)) return cast_any(to, Reading::assigned);
    return to_text(from) + from_text(type, Reading::assigned);
  }

  const std::string& written_;
  RowExpression row_;
};

class TypeChange {
 public:
  TypeChange(const ChangeType& op, const std::string& column, const SchemaSpec& spec)
      : op_(op), column_(column), spec_(spec), name_(dotted(op.table) + "." + op.column) {}

  Conversion convert(const Table& table) const {
    Conversion conversion = op_.expression.empty() ? by_rule() : by_expression(table);
    const std::vector<Refusal> first = label_refusals();
    conversion.refusals.insert(conversion.refusals.begin(), first.begin(), first.end());
    return conversion;
  }

 private:
  bool moves_values() const {
    return std::ranges::any_of(op_.moves, [](const LabelMove& move) { return move.from != move.to; });
  }
  bool has_elements() const { return parts_of(op_.from).array || parts_of(op_.to).array; }

  /// The value as the text that its moves are written in; for an array, as an array of that.
  Steps as_text() const {
    const TypeParts from = parts_of(op_.from);
    if (has_elements()) return cast(op_.from, text_domain(true));
    if (from.is(Family::json)) return {{"json(v)"}};
    return from.is(Family::decimal) ? shortest_decimal() : cast(op_.from, text_domain(false));
  }

  Steps move_labels(bool elements) const {
    std::string mapping = "CASE v";
    for (const LabelMove& move : op_.moves) {
      if (move.from != move.to)
        mapping += fmt::format(" WHEN {} THEN {}", text_literal(move.from), text_literal(move.to));
    }
    const Steps moved{{mapping + " ELSE v END"}};
    return (elements ? for_each_text(moved) : moved) + cast(text_domain(elements), op_.to);
  }

  /// The labels of an enum are accounted for by the moves and the removals.
  Steps check_labels() const {
    return is_enum(op_.from) && op_.expression.empty() ? Steps() : only_labels_of(op_.to, spec_);
  }

  Conversion by_rule() const {
    const Steps steps = moves_values() ? as_text() + move_labels(has_elements()) : cast(op_.from, op_.to);
    CheckedValue checked = apply_checked(steps + check_labels(), column_);
    if (checked.failure.empty()) return {std::move(checked.value), {}};
    const bool is_time = parts_of(op_.to).family == Family::moment || parts_of(op_.to).family == Family::time;
    return {std::move(checked.value),
            {{std::move(checked.failure),
              fmt::format("{} holds a value that {} would cut or round, or cannot hold{}", name_,
                          describe(op_.to), is_time ? ", or that is ambiguous" : ""),
              convert_help}}};
  }

  Conversion by_expression(const Table& table) const {
    const Assignment assignment(op_.expression, op_.table, table, spec_);
    if (!moves_values()) return assignment.convert(op_.to, check_labels(), column_, name_);
    const bool elements = parts_of(op_.to).array;
    return assignment.convert(text_domain(elements), move_labels(elements) + check_labels(), column_, name_);
  }

  std::string holds(std::string_view test, const Words& labels) const {
    if (!has_elements())
      return fmt::format("{0} IS NOT NULL AND {1} {2} {3}", column_, apply_steps(as_text(), column_), test,
                         in_list(labels));
    const Steps any{{fmt::format("EXISTS (SELECT 1 FROM json_each(v) WHERE atom IS NOT NULL AND atom {} {})",
                                 test, in_list(labels))}};
    return apply_steps(as_text() + any, column_);
  }

  std::vector<Refusal> label_refusals() const {
    std::vector<Refusal> refusals;
    if (!op_.removed.empty()) {
      refusals.push_back(
          {holds("IN", op_.removed),
           fmt::format("{} still holds a label that is removed: {}", name_, join(op_.removed, " or ")),
           removed_label_help});
    }
    if (!op_.exhaustive) return refusals;
    Words known;
    for (const LabelMove& move : op_.moves) known.push_back(move.from);
    refusals.push_back(
        {holds("NOT IN", known), name_ + " holds a value that stands for no enumerator", convert_help});
    return refusals;
  }

  const ChangeType& op_;
  const std::string& column_;
  const SchemaSpec& spec_;
  std::string name_;
};

}  // namespace

Conversion change_type(const ChangeType& op, const std::string& column, const Table& table,
                       const SchemaSpec& spec) {
  return TypeChange(op, column, spec).convert(table);
}

Conversion fill_column(const change::FillColumn& op, const std::string& column, const Table& table,
                       const SchemaSpec& spec) {
  // A new column has no place in the old row, so another one has to be the anchor.
  const auto other =
      std::ranges::find_if(table.columns, [&](const Column& one) { return one.name != op.column; });
  const std::string anchor = other == table.columns.end() ? column : in_backticks(other->name);
  Conversion conversion =
      Assignment(op.expression, op.table, table, spec)
          .convert(op.domain, only_labels_of(op.domain, spec), anchor, dotted(op.table) + "." + op.column);
  for (Refusal& refusal : conversion.refusals)
    refusal.condition = fmt::format("{} IS NULL AND ({})", column, refusal.condition);
  return conversion;
}

}  // namespace mb::sqlite
