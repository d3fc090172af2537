// SQLite's SQL for queries. Where SQLite's own operators differ from PostgreSQL's, it calls the functions of
// functions.hpp.

#include "dialect.hpp"

#include <algorithm>
#include <cmath>

#include "driver.hpp"
#include "query/parameters.hpp"
#include "sqlite/tokens.hpp"
#include "sqlite/value_list.hpp"
#include "values/coercion.hpp"

namespace mb::rows::detail::sqlite {
namespace {

constexpr std::string_view compute_call = "mb_compute(";

/// A chain of operators is one call, as SQLite's parser takes only about 30 calls within each other.
std::string compute(std::string_view left, char sign, std::string_view right) {
  const bool chained = left.starts_with(compute_call);
  if (chained) left.remove_suffix(1);
  return concat({chained ? "" : compute_call, left, ", '", {&sign, 1}, "', ", right, ")"});
}

std::string microseconds(std::string_view time) { return concat({"mb_microseconds(", time, ")"}); }

/// A view may give a numeric as an integer or a double.
std::string as_text(std::string_view sql) { return concat({"CAST(", sql, " AS TEXT)"}); }

std::string operand(const Term& term) {
  return term.is(Type::numeric) && term.of_column ? as_text(term.sql) : term.sql;
}

/// Returns text that compares as the value would, if SQLite cannot store the value.
std::string_view substitute_for(const Value& value) {
  // Any text is greater than any number, as NaN is on PostgreSQL.
  if (value.kind == Kind::real) return std::isnan(value.real) ? "NaN" : "";
  if (value.kind == Kind::decimal) return value.text();
  if ((value.kind != Kind::instant && value.kind != Kind::date) || has_iso_year(value)) return {};
  return value.integer < 0 ? "-infinity" : "infinity";
}

class SqliteDialect final : public Dialect {
 public:
  std::string table(const TableName& name) const override { return quote_name(name.flat); }
  std::string parameter(std::size_t number) const override { return numbered("?", number); }
  std::string output(std::string expression, const ColumnType& /*type*/) const override { return expression; }
  bool reports_writes() const override { return true; }

  std::string literal(std::string_view text) const override {
    std::string sql = "'";
    for (const char character : text) sql.append(character == '\'' ? 2 : 1, character);
    return sql + '\'';
  }

  std::string cast(const Term& term, Type to) const override {
    if (term.is(Type::time)) return microseconds(concat({"'1970-01-01T' || ", term.sql, " || 'Z'"}));
    if (to == Type::timestamptz)
      return concat({"(", term.sql, term.is(Type::date) ? " || 'T00:00:00.000000Z')" : " || 'Z')"});
    if (to == Type::double_precision && term.family() != Family::real)
      return concat({"mb_double(", term.sql, ")"});
    return to == Type::numeric ? as_text(term.sql) : term.sql;
  }

  Term comparable(Term term) const override {
    if (term.is(Type::numeric)) term.sql = concat({"(", as_text(term.sql), " COLLATE mb_numeric)"});
    if (term.type.array || term.family() == Family::json) term.sql = concat({"mb_json(", term.sql, ")"});
    return term;
  }

  void adapt_comparand(Value& value, ColumnType& type) const override {
    const std::string_view text = substitute_for(value);
    if (text.empty()) return;
    value = Value::of_text(text);
    type = {Type::text};
  }

  bool orders_enums() const override { return false; }
  std::string_view null_order(bool descending) const override {
    return descending ? " NULLS FIRST" : " NULLS LAST";
  }

  std::string arithmetic(char sign, const Term& left, const Term& right) const override {
    if (!left.is(Type::timestamptz)) return compute(operand(left), sign, operand(right));
    if (right.is(Type::timestamptz)) return compute(microseconds(left.sql), sign, microseconds(right.sql));
    return concat({"mb_instant(", compute(microseconds(left.sql), sign, right.sql), ")"});
  }

  std::string like(const Term& text, const Term& pattern) const override {
    return concat({"mb_like(", text.sql, ", ", pattern.sql, ")"});
  }

  std::string aggregate(Operator function, const Term& term) const override {
    if (function == Operator::avg) return concat({"mb_avg(", operand(term), ")"});
    if (function != Operator::sum)
      return concat({function == Operator::min ? "min(" : "max(", comparable(term).sql, ")"});
    const std::string_view zero = term.is(Type::numeric)          ? "'0'"
                                  : term.family() == Family::real ? "0.0"
                                                                  : "0";
    return concat({"coalesce(mb_sum(", operand(term), "), ", zero, ")"});
  }

  std::string assigned(const Term& term, const ColumnInfo& column) const override {
    const ColumnType& type = column.type;
    const Family family = family_of(type);
    const bool has_limits = is_number(family) || family == Family::instant || family == Family::duration ||
                            (family == Family::text && type.length >= 0);
    const bool is_unchanged = term.type == type && type.type != Type::numeric;
    if (!has_limits || is_unchanged) return term.sql;
    std::string value = term.sql;
    if (term.is(Type::time)) value = cast(term, Type::interval);
    if (term.is(Type::date) || term.is(Type::timestamp)) value = cast(term, Type::timestamptz);
    return concat({"mb_assign(", value, ", ", std::to_string(static_cast<int>(type.type)), ", ",
                   std::to_string(type.length), ", ", std::to_string(type.scale), ")"});
  }

  std::string list(std::span<const ListColumn> columns, Parameters& parameters) const override {
    const Value packed = pack_list(columns, parameters.arena());
    return concat({"mb_list(", parameters.add(packed, {Type::bytea}, columns.front().column), ")"});
  }

  bool compares_with_array(const Term& /*term*/) const override { return false; }

  /// With a bare parameter as its limit, a newer SQLite prepares the statement again for each value.
  std::string paging(std::string_view limit, std::string_view offset) const override {
    return concat({" LIMIT ", limit.empty() ? "-1" : limit, limit.starts_with('?') ? " + 0" : "",
                   offset.empty() ? "" : " OFFSET ", offset});
  }

  std::vector<std::string> row_identity(const TableInfo& table) const override {
    for (const char* name : {"_rowid_", "rowid", "oid"}) {
      const auto hides = [&](const ColumnInfo& column) { return same_name(column.name, name); };
      if (std::ranges::none_of(table.columns, hides)) return {name};
    }
    refuse(table, "it has no key, and its columns hide the rowid, so a write can have no limit and no join");
  }

  std::string row_lock(std::string_view /*alias*/) const override { return {}; }
};

}  // namespace

const Dialect& dialect() {
  static const SqliteDialect instance;
  return instance;
}

}  // namespace mb::rows::detail::sqlite
