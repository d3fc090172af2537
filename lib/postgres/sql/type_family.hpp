#pragma once

// A normalised type taken apart, for the rules that convert one type to another.

#include <string>
#include <vector>

#include "mb/spec.hpp"

namespace mb::postgres {

enum class Family {
  text,
  integer,
  decimal,
  floating,
  money,
  boolean,
  bytes,
  json,
  /// A date or a timestamp.
  moment,
  time,
  interval,
  uuid,
  address,
  mac_address,
  bits,
  vector,
  /// An enum type of mb's.
  label,
  /// A domain, a composite type or the like, of which only the server knows more.
  user_defined,
  other,
};

struct TypeParts {
  std::string sql;
  /// Without modifiers or brackets.
  std::string base;
  std::vector<int> modifiers;
  bool array = false;
  /// For an array, that of its elements.
  Family family = Family::other;

  bool is(Family wanted) const { return !array && family == wanted; }
  bool holds_numbers() const {
    return family == Family::integer || family == Family::decimal || family == Family::floating;
  }
  TypeParts element() const;
  /// The same type with no limit on length or precision.
  TypeParts unlimited() const;
};

TypeParts parts_of(const Domain& domain);

/// SQL for the type of an expression, seen through any domains. COALESCE with an untyped null does that.
inline std::string base_type_sql(const std::string& value) {
  return "pg_typeof(coalesce(" + value + ", NULL))";
}
/// SQL for whether such a type holds text.
inline std::string is_text_sql(const std::string& type) {
  return type + "::text IN ('text', 'character varying', 'character', 'name', 'citext')";
}

}  // namespace mb::postgres
