#pragma once

// Queries on a table that no record declares. A row is a JSON object, and a column may be given by its name.

#include <cstddef>
#include <cstdint>
#include <mb/rows/json_expression.hpp>
#include <optional>
#include <string>
#include <string_view>
#include <type_traits>
#include <utility>
#include <vector>

namespace mb::rows {

class JsonQuery;

/// The calls that a table and a query share. A term is a column's name, an expression, or a vector of either.
class JsonSelection {
 public:
  JsonColumn column(std::string_view name) const { return JsonColumn(table().column(name)); }
  JsonColumn operator[](std::string_view name) const { return column(name); }

  [[nodiscard]] JsonQuery where(const JsonExpression& filter) const;
  /// Each member of the object must equal its column. This is a template so that `{}` chooses the other.
  template <class = void>
  [[nodiscard]] JsonQuery where(const nlohmann::json& equalities) const;
  template <class... Terms>
  [[nodiscard]] JsonQuery order_by(const Terms&... terms) const;
  template <class... Terms>
  [[nodiscard]] JsonQuery group_by(const Terms&... terms) const;
  [[nodiscard]] JsonQuery having(const JsonExpression& filter) const;
  /// The rows are then objects with these keys alone.
  template <class... Terms>
  [[nodiscard]] JsonQuery select(const Terms&... outputs) const;
  [[nodiscard]] JsonQuery distinct() const;
  [[nodiscard]] JsonQuery limit(std::int64_t count) const;
  [[nodiscard]] JsonQuery offset(std::int64_t count) const;

  std::vector<nlohmann::json> all() const {
    std::vector<nlohmann::json> rows;
    query_.read(Read::all, [&](const detail::Value& row) { rows.push_back(detail::value_as_json(row)); });
    return rows;
  }
  std::optional<nlohmann::json> first() const { return unless_null(read_one(Read::first)); }
  nlohmann::json one() const { return read_one(Read::one); }
  std::size_t count() const { return query_.untyped().count(); }
  bool exists() const { return query_.untyped().exists(); }
  /// Reads in constant memory. The function may call the database.
  template <class Function>
  void for_each(Function&& function) const {
    query_.read(Read::for_each, [&](const detail::Value& value) {
      nlohmann::json row = detail::value_as_json(value);
      if constexpr (std::is_invocable_v<Function&, nlohmann::json>) {
        function(std::move(row));
      } else {
        function(row);
      }
    });
  }

  /// With no rows the sum is 0, and the others are null.
  template <class Term>
  nlohmann::json sum(const Term& term) const {
    return aggregate(expression(term).sum());
  }
  template <class Term>
  nlohmann::json min(const Term& term) const {
    return aggregate(expression(term).min());
  }
  template <class Term>
  nlohmann::json max(const Term& term) const {
    return aggregate(expression(term).max());
  }
  template <class Term>
  nlohmann::json avg(const Term& term) const {
    return aggregate(expression(term).avg());
  }

  /// Returns the statement that `all` runs.
  std::string sql() const { return query_.untyped().sql(); }

 protected:
  explicit JsonSelection(detail::ReflectedQuery query) : query_(std::move(query)) {}

  const detail::ReflectedQuery& query() const noexcept { return query_; }
  const detail::ReflectedTable& table() const noexcept { return query_.table(); }

  template <class... Terms>
  detail::ReflectedExpressions expressions(const Terms&... terms) const {
    detail::ReflectedExpressions list;
    (append(list, terms), ...);
    return list;
  }

  static std::optional<nlohmann::json> unless_null(nlohmann::json row) {
    if (row.is_null()) return std::nullopt;
    return std::optional<nlohmann::json>(std::in_place, std::move(row));
  }

 private:
  using Read = detail::ReflectedQuery::Read;

  JsonExpression expression(std::string_view name) const { return column(name); }
  static JsonExpression expression(const JsonExpression& term) { return term; }

  template <class Term>
  void append(detail::ReflectedExpressions& list, const Term& term) const {
    list.push_back(expression(term).reflected());
  }
  template <class Term>
  void append(detail::ReflectedExpressions& list, const std::vector<Term>& terms) const {
    for (const Term& term : terms) append(list, term);
  }

  nlohmann::json read_one(Read how) const {
    return detail::receive_json([&](detail::JsonSink row) { query_.read(how, row); });
  }
  nlohmann::json aggregate(const JsonExpression& function) const {
    return detail::receive_json(
        [&](detail::JsonSink value) { query_.aggregate(function.reflected(), value); });
  }

  detail::ReflectedQuery query_;
};

/// A query is a value: each call that refines it returns a new one.
class JsonQuery : public JsonSelection {
 public:
  explicit JsonQuery(detail::ReflectedQuery query) : JsonSelection(std::move(query)) {}
  /// A table converts to the query of all its rows.
  JsonQuery(const JsonSelection& table) : JsonSelection(table) {}

  /// Gives each column that the object names its value. Each of these returns the number of rows.
  std::size_t set(const nlohmann::json& values) const {
    return query().set(table().each_member(detail::Operator::assign, detail::JsonArgument(values)));
  }
  template <class... Assignments>
  std::size_t set(const JsonAssignment& first, const Assignments&... others) const {
    return query().set(expressions(first.expression, others.expression...));
  }
  std::size_t remove_all() const { return query().untyped().remove_all(); }
};

inline JsonQuery JsonSelection::where(const JsonExpression& filter) const {
  return JsonQuery(query_.where(filter.reflected()));
}

template <class>
JsonQuery JsonSelection::where(const nlohmann::json& equalities) const {
  return JsonQuery(query_.where(table().equalities(detail::JsonArgument(equalities))));
}

template <class... Terms>
JsonQuery JsonSelection::order_by(const Terms&... terms) const {
  return JsonQuery(query_.order_by(expressions(terms...)));
}

template <class... Terms>
JsonQuery JsonSelection::group_by(const Terms&... terms) const {
  return JsonQuery(query_.group_by(expressions(terms...)));
}

inline JsonQuery JsonSelection::having(const JsonExpression& filter) const {
  return JsonQuery(query_.having(filter.reflected()));
}

template <class... Terms>
JsonQuery JsonSelection::select(const Terms&... outputs) const {
  return JsonQuery(query_.select(expressions(outputs...)));
}

inline JsonQuery JsonSelection::distinct() const {
  return JsonQuery(query_.with(query_.untyped().distinct()));
}

inline JsonQuery JsonSelection::limit(std::int64_t count) const {
  return JsonQuery(query_.with(query_.untyped().limit(count)));
}

inline JsonQuery JsonSelection::offset(std::int64_t count) const {
  return JsonQuery(query_.with(query_.untyped().offset(count)));
}

}  // namespace mb::rows
