#include "query/arithmetic.hpp"

#include <algorithm>

#include "query/comparison.hpp"

namespace mb::rows::detail {
namespace {

char sign_of(Operator op) {
  switch (op) {
    case Operator::add:
      return '+';
    case Operator::subtract:
      return '-';
    case Operator::multiply:
      return '*';
    case Operator::divide:
    case Operator::divide_whole:
      return '/';
    default:
      return '%';
  }
}

/// The library does not know the type, so the engine decides what can be done with it.
bool is_opaque(const Term& term) { return term.is(Type::other) || term.is(Type::any); }

/// SQLite takes a declared type with one of these in its name for text.
bool is_text(const Term& term) {
  if (!is_opaque(term) || !term.of_column) return term.family() == Family::text;
  std::string name = term.column->type_name;
  for (char& letter : name) letter = static_cast<char>(letter | ' ');
  return std::ranges::any_of(std::initializer_list<const char*>{"char", "clob", "text"},
                             [&](const char* word) { return name.find(word) != std::string::npos; });
}

Type operand_type(const Term& beside, Kind kind) {
  const Family family = beside.family();
  if (family == Family::text) return Type::text;
  if (family == Family::numeric) return Type::numeric;
  if (family == Family::real) return Type::double_precision;
  switch (kind) {
    case Kind::real:
      return Type::double_precision;
    case Kind::decimal:
      return Type::numeric;
    case Kind::instant:
    case Kind::date:
      return Type::timestamptz;
    case Kind::duration:
      return Type::interval;
    case Kind::text:
      return is_opaque(beside) ? Type::text : family == Family::integer ? Type::numeric : Type::interval;
    case Kind::null:
      return family == Family::instant || family == Family::duration ? Type::interval : Type::bigint;
    default:
      return Type::bigint;
  }
}

Term result_of(std::string sql, Type type, const Term& left, const Term& right) {
  return {std::move(sql),
          {type},
          left.column != nullptr ? left.column : right.column,
          left.nullable || right.nullable};
}

Term compute_as(Type type, char sign, Term left, Term right, const Dialect& dialect) {
  left = converted(std::move(left), type, dialect);
  right = converted(std::move(right), type, dialect);
  return result_of(dialect.arithmetic(sign, left, right), type, left, right);
}

Term compute_numbers(Operator op, Term left, Term right, const Dialect& dialect) {
  const auto either = [&](Family family) { return left.family() == family || right.family() == family; };
  const Type type = either(Family::real)      ? Type::double_precision
                    : either(Family::numeric) ? Type::numeric
                                              : Type::bigint;
  const char sign = op == Operator::divide_whole && type == Type::numeric ? whole_division : sign_of(op);
  if (type == Type::double_precision && sign == '%')
    refuse(left, "% needs integers or numerics, and not doubles");
  return compute_as(type, sign, std::move(left), std::move(right), dialect);
}

/// Whether the operator means something for a duration and another duration or an integer.
bool suits_durations(char sign, Family left, Family right) {
  if (left == Family::integer) return right == Family::duration && sign == '*';
  if (left != Family::duration) return false;
  return right == Family::duration ? sign != '*' : right == Family::integer && sign != '+' && sign != '-';
}

Term compute_durations(char sign, Term left, Term right, const Dialect& dialect) {
  const bool is_ratio = sign == '/' && right.family() == Family::duration;
  Term count = compute_as(Type::bigint, sign, std::move(left), std::move(right), dialect);
  return is_ratio ? count : converted(std::move(count), Type::interval, dialect);
}

Term compute_instant(char sign, Term instant, Term other, const Dialect& dialect) {
  const bool is_difference = other.family() == Family::instant;
  instant = converted(std::move(instant), Type::timestamptz, dialect);
  other = converted(std::move(other), is_difference ? Type::timestamptz : Type::interval, dialect);
  return result_of(dialect.arithmetic(sign, instant, other),
                   is_difference ? Type::interval : Type::timestamptz, instant, other);
}

/// A char(n) loses its padding so, and an enum becomes its label.
Term as_text(Term term, const Dialect& dialect) {
  if (is_opaque(term) || term.is(Type::varchar)) return term;
  return converted(std::move(term), Type::text, dialect);
}

Type summed_type(const Term& term) {
  switch (term.family()) {
    case Family::integer:
      return Type::bigint;
    case Family::real:
      return Type::double_precision;
    case Family::duration:
      return Type::interval;
    default:
      return term.type.type;
  }
}

}  // namespace

Term operand_beside(const Term& beside, Value value, Parameters& parameters) {
  const ColumnType type{operand_type(beside, value.kind)};
  coerce_for(beside.column, value, type, parameters.arena());
  return {
      parameters.add(value, type, beside.column), type, beside.column, value.kind == Kind::null, false, true};
}

Term arithmetic(Operator op, Term left, Term right, const Dialect& dialect) {
  const char sign = sign_of(op);
  if (sign == '+' && left.family() == Family::duration && right.family() == Family::instant)
    std::swap(left, right);
  const Family first = left.family();
  const Family second = right.family();
  if (is_number(first) && is_number(second))
    return compute_numbers(op, std::move(left), std::move(right), dialect);
  if (suits_durations(sign, first, second))
    return compute_durations(sign, std::move(left), std::move(right), dialect);
  const bool shifts = second == Family::duration && (sign == '+' || sign == '-');
  if (first == Family::instant && (shifts || (second == Family::instant && sign == '-')))
    return compute_instant(sign, std::move(left), std::move(right), dialect);
  if (is_text(left) || is_text(right)) {
    if (sign != '+') refuse(left, "it is stored as text, so only + works on it, which joins strings");
    return result_of(concat({"(", as_text(left, dialect).sql, " || ", as_text(right, dialect).sql, ")"}),
                     Type::text, left, right);
  }
  if (!is_opaque(left) && !is_opaque(right))
    refuse(left, concat({"the operator ", {&sign, 1}, " does not work on the SQL types of its operands"}));
  const Type type = is_opaque(left) ? left.type.type : right.type.type;
  left.type = {type};
  right.type = {type};
  return result_of(dialect.arithmetic(sign, left, right), type, left, right);
}

Term negated(Term term, const Dialect& dialect) {
  return arithmetic(Operator::multiply, std::move(term), {"(-1)", {Type::bigint}, nullptr, false}, dialect);
}

Term pattern_beside(const Term& text, Value pattern, Parameters& parameters) {
  coerce_for(text.column, pattern, {Type::text}, parameters.arena());
  const std::size_t final_backslashes = pattern.size - (pattern.text().find_last_not_of('\\') + 1);
  if (final_backslashes % 2 != 0)
    throw_value_error_for(text.column,
                          {"the pattern ends in a backslash, which is its escape: write two for one"});
  return {parameters.add(pattern, {Type::text}, text.column), {Type::text}, text.column};
}

std::string like(Term text, Term pattern, const Dialect& dialect) {
  if (text.family() != Family::text && !is_opaque(text) && !text.is(Type::uuid))
    refuse(text, "`like` needs a column that is stored as text");
  return dialect.like(as_text(std::move(text), dialect), as_text(std::move(pattern), dialect));
}

Term aggregate(Operator function, Term term, const Dialect& dialect) {
  if (function == Operator::count)
    return {concat({"count(", term.sql, ")"}), {Type::bigint}, term.column, false};
  if (function == Operator::min || function == Operator::max)
    return {extreme(function, term, dialect), term.type, term.column, true, term.of_column};
  const bool is_sum = function == Operator::sum;
  if (!is_number(term.family()) && !is_opaque(term) && !(is_sum && term.family() == Family::duration))
    refuse(term, is_sum ? "`sum` needs a number or a duration" : "`avg` needs a number");
  const Type type = summed_type(term);
  // PostgreSQL's sum of a narrower integer is a bigint already.
  if (term.family() != Family::integer) term = converted(std::move(term), type, dialect);
  return {dialect.aggregate(function, term), {is_sum ? type : Type::double_precision}, term.column, !is_sum};
}

}  // namespace mb::rows::detail
