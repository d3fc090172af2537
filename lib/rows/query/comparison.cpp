#include "query/comparison.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "values/coercion.hpp"

namespace mb::rows::detail {
namespace {

constexpr std::size_t rank_digits = 5;

std::string_view sign_of(Operator op) {
  switch (op) {
    case Operator::equal:
      return " = ";
    case Operator::not_equal:
      return " <> ";
    case Operator::less:
      return " < ";
    case Operator::less_equal:
      return " <= ";
    case Operator::greater:
      return " > ";
    default:
      return " >= ";
  }
}

bool is_equality(Operator op) { return op == Operator::equal || op == Operator::not_equal; }

bool has_labels(const Term& term) {
  return term.of_column && term.family() == Family::text && !term.column->labels.empty();
}

bool needs_ranks(const Term& term, const Dialect& dialect) {
  return has_labels(term) && !(term.is(Type::enumeration) && dialect.orders_enums());
}

/// Returns the label with its rank before it. A label that this program does not know comes last.
std::string ranked(const Term& term, const std::vector<std::string>& labels, const Dialect& dialect) {
  std::string sql = "(CASE " + term.sql;
  for (std::size_t at = 0; at < labels.size(); ++at) {
    std::string rank = std::to_string(at);
    rank.insert(0, rank_digits - std::min(rank_digits, rank.size()), '0');
    sql += concat({" WHEN ", dialect.literal(labels[at]), " THEN '", rank, "'"});
  }
  return concat({sql, " ELSE '", std::string(rank_digits, '9'), "' END || ", term.sql, ")"});
}

void require_order(const Term& term) {
  if (term.family() == Family::json || term.family() == Family::array)
    refuse(term, "JSON, arrays and vectors have no order that the engines agree on: only == and != work");
}

/// A numeric with a fixed scale has one spelling as a key. Comparing that lets SQLite use the key's index.
bool is_exact_key(const Term& term) {
  return term.is(Type::numeric) && term.canonical && term.type.length >= 0;
}

/// A value takes the narrow type if it fits, as an index can serve that one.
struct ComparandTypes {
  ColumnType narrow;
  ColumnType wide;
};

ComparandTypes comparand_types(const Term& term) {
  const ColumnType unlimited{term.type.type, term.type.array};
  if (term.type.array) return {unlimited, unlimited};
  if (term.family() == Family::integer) return {{Type::bigint}, {Type::numeric}};
  switch (term.type.type) {
    case Type::real:
      return {unlimited, {Type::double_precision}};
    case Type::numeric:
      return {is_exact_key(term) ? term.type : unlimited, unlimited};
    case Type::date:
      return {unlimited, {Type::timestamptz}};
    case Type::time:
      return {unlimited, {Type::interval}};
    case Type::varchar:
      return {{Type::text}, {Type::text}};
    case Type::character:
      return {unlimited, {Type::text}};
    case Type::bit:
      return {{Type::varbit}, {Type::varbit}};
    default:
      return {unlimited, unlimited};
  }
}

bool fits(Value& value, const ColumnType& type, Arena& arena) {
  try {
    Value coerced = value;
    coerce(coerced, type, arena);
    value = coerced;
    return true;
  } catch (const BadValue&) {
    return false;
  }
}

/// PostgreSQL refuses a label that an enum lacks, so every engine does.
void require_label(const Term& term, const Value& value) {
  if (value.kind == Kind::null || !term.is(Type::enumeration) || !has_labels(term)) return;
  if (std::ranges::count(term.column->labels, value.text()) == 0)
    throw_value_error_for(term.column, {describe_value(value) + " is not one of its labels"});
}

/// Coerces the values to one type, and returns it.
ColumnType coerce_comparands(const Term& beside, std::span<Value> values, Arena& arena) {
  const auto [narrow, wide] = comparand_types(beside);
  for (Value& value : values) {
    // A numeric has no -0.0.
    if (value.kind == Kind::real && value.real == 0) value.real = 0;
  }
  if (narrow != wide) {
    const auto misfits = std::ranges::count_if(
        values, [&, &type = narrow](Value& value) { return !fits(value, type, arena); });
    if (misfits == 0) return narrow;
  }
  for (Value& value : values) {
    coerce_for(beside.column, value, wide, arena);
    require_label(beside, value);
  }
  return wide;
}

/// Gives two terms types that compare exactly, and alike on every engine.
void unify(Term& left, Term& right, const Dialect& dialect) {
  const auto both_to = [&](Type type) {
    left = converted(std::move(left), type, dialect);
    right = converted(std::move(right), type, dialect);
  };
  const Family family = left.family();
  const Family other = right.family();
  if (is_number(family) && is_number(other)) {
    if (family != other || (family == Family::real && left.type != right.type))
      both_to(family == Family::real || other == Family::real ? Type::double_precision : Type::numeric);
  } else if (left.is(Type::enumeration) && right.is(Type::enumeration)) {
    // One C++ enum has a type for each of its columns.
    if (left.column->type_name != right.column->type_name) both_to(Type::text);
  } else if (left.is(Type::enumeration) || right.is(Type::enumeration)) {
    both_to(Type::text);
  } else if (family == other && left.type.type != right.type.type) {
    if (family == Family::instant) both_to(Type::timestamptz);
    if (family == Family::duration) both_to(Type::interval);
  }
}

/// Replaces the SQL of both terms with what the comparison takes.
void prepare(Operator op, Term& left, Term& right, const Dialect& dialect) {
  unify(left, right, dialect);
  if (is_equality(op)) {
    if (is_exact_key(left) && is_exact_key(right) && left.type == right.type) return;
  } else {
    require_order(left);
    if (needs_ranks(left, dialect) && has_labels(right)) {
      left.sql = ranked(left, left.column->labels, dialect);
      right.sql = ranked(right, left.column->labels, dialect);
      return;
    }
  }
  left = dialect.comparable(std::move(left));
  right = dialect.comparable(std::move(right));
}

bool is_null(const Value& value) { return value.kind == Kind::null; }

std::string equals_item(std::span<const Term> terms, std::span<const Value> item, Parameters& parameters) {
  std::vector<std::string> parts;
  for (std::size_t at = 0; at < terms.size(); ++at)
    parts.push_back(compare(Operator::equal, terms[at], item[at], parameters));
  return join_conditions(std::move(parts), " AND ");
}

/// `items` has the position of each item's first value.
ListColumn list_column(const Term& term, const Value* values, std::span<const std::size_t> items,
                       Parameters& parameters) {
  const std::span<Value> column(parameters.arena().values(items.size()), items.size());
  std::ranges::transform(items, column.begin(), [&](std::size_t item) { return values[item]; });
  const ColumnType type = coerce_comparands(term, column, parameters.arena());
  for (Value& value : column) {
    ColumnType adapted = type;
    parameters.dialect().adapt_comparand(value, adapted);
  }
  return {type, term.column, column};
}

std::string in_list(std::span<const Term> terms, std::span<const ListColumn> columns,
                    Parameters& parameters) {
  const Dialect& dialect = parameters.dialect();
  std::string sought;
  std::string listed;
  for (std::size_t at = 0; at < terms.size(); ++at) {
    Term left = terms[at];
    Term right = left.with(numbered("k.c", at), columns[at].type);
    right.canonical = true;
    prepare(Operator::equal, left, right, dialect);
    if (terms.size() == 1 && dialect.compares_with_array(terms[at]) && right.type == columns[at].type)
      return concat({"(", left.sql, " = ANY(", parameters.add_array(columns[at]), "))"});
    append_item(sought, left.sql);
    append_item(listed, right.sql);
  }
  return concat(
      {"((", sought, ") IN (SELECT ", listed, " FROM ", dialect.list(columns, parameters), " AS k))"});
}

}  // namespace

Term converted(Term term, Type to, const Dialect& dialect) {
  if (term.is(to)) return term;
  return term.with(dialect.cast(term, to), {to});
}

std::string sort_key(const Term& term, const Dialect& dialect) {
  require_order(term);
  return needs_ranks(term, dialect) ? ranked(term, term.column->labels, dialect)
                                    : dialect.comparable(term).sql;
}

std::string sort_term(const Term& term, bool descending, const Dialect& dialect) {
  return concat({sort_key(term, dialect), descending ? " DESC" : "",
                 term.nullable ? dialect.null_order(descending) : ""});
}

std::string extreme(Operator function, const Term& term, const Dialect& dialect) {
  require_order(term);
  if (!needs_ranks(term, dialect)) return dialect.aggregate(function, term);
  const Term key = term.with(sort_key(term, dialect), {Type::text});
  return concat({"substr(", dialect.aggregate(function, key), ", ", std::to_string(rank_digits + 1), ")"});
}

Term comparand(const Term& beside, Value value, Parameters& parameters) {
  const ColumnType type = coerce_comparands(beside, {&value, 1}, parameters.arena());
  ColumnType bound = type;
  parameters.dialect().adapt_comparand(value, bound);
  return {parameters.add(value, bound, beside.column),
          type,
          beside.column,
          is_null(value),
          beside.of_column,
          true};
}

std::string compare(Operator op, Term left, Term right, const Dialect& dialect) {
  prepare(op, left, right, dialect);
  return concat({"(", left.sql, sign_of(op), right.sql, ")"});
}

std::string compare(Operator op, const Term& left, Value right, Parameters& parameters) {
  if (is_null(right) && is_equality(op))
    return concat({"(", left.sql, op == Operator::equal ? " IS NULL)" : " IS NOT NULL)"});
  if (right.kind == Kind::real && left.family() == Family::integer && !is_equality(op)) {
    // A whole bound gives the same rows, and an index can serve it.
    const bool down = op == Operator::greater || op == Operator::less_equal;
    right.real = down ? std::floor(right.real) : std::ceil(right.real);
  }
  return compare(op, left, comparand(left, right, parameters), parameters.dialect());
}

std::string compare_rows(Operator op, std::vector<Term> left, std::vector<Term> right,
                         const Dialect& dialect) {
  std::string lefts;
  std::string rights;
  for (std::size_t at = 0; at < left.size(); ++at) {
    prepare(op, left[at], right[at], dialect);
    append_item(lefts, left[at].sql);
    append_item(rights, right[at].sql);
  }
  return concat({"((", lefts, ")", sign_of(op), "(", rights, "))"});
}

std::string member_of(std::span<const Term> terms, std::span<const Value> items, Parameters& parameters) {
  const std::size_t width = terms.size();
  // PostgreSQL has no array of arrays.
  const bool has_array = std::ranges::count(terms, Family::array, &Term::family) != 0;
  std::vector<std::string> tests;
  std::vector<std::size_t> listed;
  bool has_null_item = false;
  for (std::size_t first = 0; first < items.size(); first += width) {
    const std::span<const Value> item = items.subspan(first, width);
    if (std::ranges::all_of(item, is_null) && std::exchange(has_null_item, true)) continue;
    if (has_array || std::ranges::any_of(item, is_null)) {
      tests.push_back(equals_item(terms, item, parameters));
    } else {
      listed.push_back(first);
    }
  }
  if (!has_array) {
    std::vector<ListColumn> columns;
    for (std::size_t at = 0; at < width; ++at)
      columns.push_back(list_column(terms[at], items.empty() ? nullptr : &items[at], listed, parameters));
    tests.push_back(in_list(terms, columns, parameters));
  }
  return tests.empty() ? "(1 = 0)" : join_conditions(std::move(tests), " OR ");
}

}  // namespace mb::rows::detail
