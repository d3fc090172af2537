#pragma once

// A normalised type taken apart, for the rules that convert one type to another.

#include <string>
#include <vector>

#include "mb/spec.hpp"

namespace mb {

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
  /// This is the type's name without modifiers or brackets.
  std::string base;
  std::vector<int> modifiers;
  bool array = false;
  /// For an array, this is the family of its elements.
  Family family = Family::other;

  bool is(Family wanted) const { return !array && family == wanted; }
  bool holds_numbers() const {
    return family == Family::integer || family == Family::decimal || family == Family::floating;
  }
  bool holds_amounts() const { return holds_numbers() || family == Family::money; }
  TypeParts element() const;
  /// Returns the same type with no limit on length or precision.
  TypeParts unlimited() const;
};

TypeParts parts_of(const Domain& domain);

}  // namespace mb
