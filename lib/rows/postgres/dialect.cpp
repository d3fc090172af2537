// PostgreSQL's SQL for queries. Its behaviour is the one that the other engines follow, except that it would
// round an assignment in silence, and that a session's time zone must not count.

#include "dialect.hpp"

#include <algorithm>
#include <array>

#include "driver.hpp"
#include "query/parameters.hpp"

namespace mb::rows::detail::postgres {
namespace {

/// These have no `=`, or one that compares areas or lengths.
bool lacks_equality(const Term& term) {
  constexpr auto names = std::to_array<std::string_view>(
      {"point", "line", "lseg", "box", "path", "polygon", "circle", "xml", "jsonpath"});
  if (term.type.type != Type::other || !term.of_column) return false;
  const std::string_view name = term.column->type_name;
  return std::ranges::count(names, name.substr(0, name.find('['))) != 0;
}

std::string cast_to(std::string_view sql, std::string_view type) {
  return concat({"CAST(", sql, " AS ", type, ")"});
}

/// Turns a timestamp into a timestamptz, and the other way round.
std::string in_utc(std::string_view sql) { return concat({"(", sql, " AT TIME ZONE 'UTC')"}); }

/// Returns `value` where `test` holds, and else fails. Plain SQL can raise an error only through a bad cast.
std::string checked(std::string_view value, std::string_view test) {
  return concat({"CASE WHEN ", test, " THEN ", value, " WHEN CAST('the column would round or cut ' || ",
                 cast_to(value, "text"), " AS boolean) THEN NULL END"});
}

std::string unchanged_by_column(std::string_view value, const ColumnInfo& column) {
  return checked(value, concat({cast_to(value, column.type_name), " = ", value}));
}

class PostgresDialect final : public Dialect {
 public:
  std::string table(const TableName& name) const override {
    return name.schema.empty() ? quote_name(name.name) : qualified(quote_name(name.schema), name.name);
  }

  std::string parameter(std::size_t number) const override { return numbered("$", number); }

  /// A cast to text would not do, as it adds a mask to an inet.
  std::string output(std::string expression, const ColumnType& type) const override {
    if (type.type != Type::other || type.array) return expression;
    return concat({"CASE WHEN pg_catalog.num_nulls(", expression, ") = 0 THEN pg_catalog.concat(", expression,
                   ") END"});
  }

  bool reports_writes() const override { return false; }

  /// The form with E reads the same whatever `standard_conforming_strings` is.
  std::string literal(std::string_view text) const override {
    std::string sql = text.find('\\') == std::string_view::npos ? "'" : "E'";
    for (const char character : text) sql.append(character == '\'' || character == '\\' ? 2 : 1, character);
    return sql + '\'';
  }

  std::string cast(const Term& term, Type to) const override {
    switch (to) {
      case Type::bigint:
        if (term.family() != Family::duration) return cast_to(term.sql, "bigint");
        return concat({"CAST(EXTRACT(epoch FROM ", term.sql, ") * 1000000 AS bigint)"});
      case Type::interval:
        return cast_to(term.is(Type::time) ? term.sql : term.sql + " || ' microseconds'", "interval");
      case Type::numeric:
        // A direct cast keeps only 15 digits of a double.
        return cast_to(term.family() == Family::real ? cast_to(term.sql, "text") : term.sql, "numeric");
      case Type::double_precision:
        // A float becomes the double that has its shortest decimal, as it does when it is read.
        return cast_to(term.is(Type::real) ? cast_to(term.sql, "text") : term.sql, "double precision");
      case Type::timestamptz:
        return in_utc(cast_to(term.sql, "timestamp"));
      default:
        return cast_to(term.sql, "text");
    }
  }

  Term comparable(Term term) const override {
    if (term.type.type == Type::json)
      return term.with(cast_to(term.sql, term.type.array ? "jsonb[]" : "jsonb"),
                       {Type::jsonb, term.type.array});
    if (!lacks_equality(term)) return term;
    return term.with(cast_to(cast_to(term.sql, term.column->type_name), term.type.array ? "text[]" : "text"),
                     {Type::text, term.type.array});
  }

  void adapt_comparand(Value& /*value*/, ColumnType& /*type*/) const override {}
  bool orders_enums() const override { return true; }
  std::string_view null_order(bool /*descending*/) const override { return {}; }

  std::string arithmetic(char sign, const Term& left, const Term& right) const override {
    if (sign == whole_division) return concat({"div(", left.sql, ", ", right.sql, ")"});
    const auto apply = [&](std::string_view to) {
      return concat({"(", to, " ", {&sign, 1}, " ", right.sql, ")"});
    };
    // A stored interval may count days, whose length depends on the time zone. A parameter never does.
    const bool has_days = right.is(Type::interval) && !right.canonical;
    return has_days ? in_utc(apply(in_utc(left.sql))) : apply(left.sql);
  }

  std::string like(const Term& text, const Term& pattern) const override {
    return concat({"(", text.sql, " LIKE ", pattern.sql, ")"});
  }

  std::string aggregate(Operator function, const Term& term) const override {
    if (function == Operator::min || function == Operator::max)
      return extreme(function == Operator::min, term);
    const std::string sum = concat({"sum(", term.sql, ")"});
    if (function == Operator::avg)
      return concat({"(", cast_to(sum, "double precision"), " / count(", term.sql, "))"});
    return concat({"coalesce(", term.is(Type::bigint) ? cast_to(sum, "bigint") : sum, ", '0')"});
  }

  std::string assigned(const Term& term, const ColumnInfo& column) const override {
    const ColumnType& type = column.type;
    if (term.type == type && type.type != Type::enumeration) return term.sql;
    switch (family_of(type)) {
      case Family::integer:
        return term.family() == Family::integer ? term.sql : unchanged_by_column(term.sql, column);
      case Family::real:
        return cast(term, Type::double_precision);
      case Family::numeric:
        return unchanged_by_column(cast(term, Type::numeric), column);
      case Family::instant: {
        const std::string instant = term.is(Type::timestamptz) ? term.sql : cast(term, Type::timestamptz);
        return unchanged_by_column(type.type == Type::timestamptz ? instant : in_utc(instant), column);
      }
      case Family::duration:
        return checked(term.sql, concat({cast_to(cast_to(term.sql, column.type_name), "interval"), " = ",
                                         cast_to(term.sql, "interval")}));
      case Family::text:
        return assigned_text(cast(term, Type::text), column);
      case Family::array:
        if (type.type == Type::enumeration) return cast_to(cast_to(term.sql, "text[]"), column.type_name);
        return type.length < 0 ? term.sql : unchanged_by_column(term.sql, column);
      default:
        return term.sql;
    }
  }

  std::string list(std::span<const ListColumn> columns, Parameters& parameters) const override {
    std::string arrays;
    std::string names;
    std::string outputs;
    for (std::size_t at = 0; at < columns.size(); ++at) {
      ListColumn list = columns[at];
      const std::string name = numbered("c", at);
      // `unnest` cannot infer the type of its argument.
      const bool as_text = list.type.type == Type::enumeration || list.type.type == Type::other;
      if (as_text) list.type = {Type::text};
      append_item(arrays, parameters.add_array(list));
      append_item(names, name);
      append_item(outputs, as_text ? concat({cast_to(name, list.column->type_name), " AS ", name}) : name);
    }
    return concat(
        {"(SELECT ", outputs, ", n FROM unnest(", arrays, ") WITH ORDINALITY AS u(", names, ", n))"});
  }

  bool compares_with_array(const Term& term) const override { return !lacks_equality(term); }

  std::string paging(std::string_view limit, std::string_view offset) const override {
    return concat({limit.empty() ? "" : " LIMIT ", limit, offset.empty() ? "" : " OFFSET ", offset});
  }

  /// Each partition numbers its own rows.
  std::vector<std::string> row_identity(const TableInfo& /*table*/) const override {
    return {"tableoid", "ctid"};
  }

  std::string row_lock(std::string_view alias) const override {
    return concat({" FOR NO KEY UPDATE OF ", alias});
  }

 private:
  /// PostgreSQL has no `min` or `max` of a boolean, a uuid, bytes or bits.
  static std::string extreme(bool least, const Term& term) {
    const std::string_view function = least ? "min(" : "max(";
    const auto by_text = [&](std::string_view text) { return concat({function, text, " COLLATE \"C\")"}); };
    switch (term.type.type) {
      case Type::boolean:
        return concat({least ? "bool_and(" : "bool_or(", term.sql, ")"});
      case Type::uuid:
        return cast_to(by_text(cast_to(term.sql, "text")), "uuid");
      case Type::bit:
      case Type::varbit:
        return cast_to(by_text(cast_to(term.sql, "text")), "varbit");
      case Type::bytea:
        return concat({"decode(", by_text(concat({"encode(", term.sql, ", 'hex')"})), ", 'hex')"});
      default:
        return concat({function, term.sql, ")"});
    }
  }

  /// A column with a limit would cut spaces from the end.
  static std::string assigned_text(const std::string& text, const ColumnInfo& column) {
    if (column.type.type == Type::enumeration) return cast_to(text, column.type_name);
    if (column.type.length < 0) return text;
    return checked(text, concat({cast_to(cast_to(text, column.type_name), "text"), " = ", text}));
  }
};

}  // namespace

const Dialect& dialect() {
  static const PostgresDialect instance;
  return instance;
}

}  // namespace mb::rows::detail::postgres
