#include "sql/type_rules.hpp"

#include "support/words.hpp"

namespace mb {
namespace {

using enum Family;

/// Returns the number of digits in the type's largest value.
int digits_of(const TypeParts& type) {
  return type.base == "smallint" ? 5 : type.base == "integer" ? 10 : 19;
}
int scale_of(const TypeParts& type) { return type.modifiers.size() > 1 ? type.modifiers[1] : 0; }

bool only_lifts_a_limit(const TypeParts& from, const TypeParts& to) {
  if (from.array || to.array) return false;
  if (from.base == "character varying" && to.base == "text") return true;
  const bool has_limit = is_one_of(from.base, {"character varying", "numeric", "bit varying", "interval"}) ||
                         from.family == moment || from.family == time;
  if (!has_limit || from.base != to.base || from.modifiers.empty()) return false;
  return to.modifiers.empty() || (to.modifiers[0] >= from.modifiers[0] && scale_of(to) == scale_of(from));
}

/// Any text may be a value of such a type, or be read from one.
bool is_open(const TypeParts& type) { return type.family == text || type.family == user_defined; }

/// Neither type may be an array, text or JSON.
bool are_related(const TypeParts& from, const TypeParts& to) {
  if (from.family == bits && to.family == bits && !from.modifiers.empty() && !to.modifiers.empty()) {
    const auto fits = [](const TypeParts& one, const TypeParts& another) {
      return one.base != "bit" || one.modifiers <= another.modifiers;
    };
    return fits(from, to) && fits(to, from);
  }
  if (from.family == vector && to.family == vector)
    return from.modifiers.empty() || to.modifiers.empty() || from.modifiers == to.modifiers;
  if (from.base == to.base || (from.family == to.family && from.family != other)) return true;
  const auto is_numeric_range = [](const TypeParts& type) {
    return is_one_of(type.base, {"int4range", "int8range", "numrange"});
  };
  const auto is_time_range = [](const TypeParts& type) {
    return is_one_of(type.base, {"daterange", "tsrange", "tstzrange"});
  };
  const auto goes_with = [&](const TypeParts& one, const TypeParts& another) {
    return (one.holds_amounts() && another.holds_amounts()) ||
           (one.holds_numbers() && another.family == boolean) ||
           (one.family == integer && another.base == "oid") ||
           (one.base == "time without time zone" && another.family == interval) ||
           (is_numeric_range(one) && is_numeric_range(another)) ||
           (is_time_range(one) && is_time_range(another));
  };
  return goes_with(from, to) || goes_with(to, from);
}

}  // namespace

bool is_widening(const Domain& from_domain, const Domain& to_domain) {
  const TypeParts from = parts_of(from_domain);
  const TypeParts to = parts_of(to_domain);
  if (from.is(integer) && to.is(integer)) return digits_of(from) <= digits_of(to);
  if (from.is(integer) && to.is(decimal))
    return to.modifiers.empty() || (scale_of(to) >= 0 && to.modifiers[0] - scale_of(to) >= digits_of(from));
  return (from.sql == "real" && to.sql == "double precision") ||
         (from.family == label && to.sql == (from.array ? "text[]" : "text")) || only_lifts_a_limit(from, to);
}

bool keeps_storage(const Domain& from, const Domain& to) {
  return only_lifts_a_limit(parts_of(from), parts_of(to));
}

bool can_convert(const Domain& from_domain, const Domain& to_domain) {
  const TypeParts from = parts_of(from_domain);
  const TypeParts to = parts_of(to_domain);
  if (from.array != to.array) {
    const TypeParts& single = from.array ? to : from;
    return is_open(single) || single.family == json ||
           (single.family == vector && (from.array ? from : to).holds_numbers());
  }
  const auto either_is = [&](Family family) { return from.family == family || to.family == family; };
  // Bytes and JSON are converted by functions, which cannot be applied to each element.
  if (from.array && either_is(bytes)) return from.family == to.family || either_is(user_defined);
  if (is_open(from) || is_open(to) || (!from.array && either_is(json))) return true;
  return are_related(from.element(), to.element());
}

bool is_integer(const Domain& domain) { return parts_of(domain).is(integer); }

bool may_have_collation(const Domain& domain) { return is_open(parts_of(domain)); }

EnumStorage enum_storage(const Domain& domain) {
  const TypeParts type = parts_of(domain);
  if (type.family == text || type.family == label) return EnumStorage::label;
  if (type.family == json) return EnumStorage::json;
  return type.holds_numbers() || type.family == boolean ? EnumStorage::number : EnumStorage::either;
}

}  // namespace mb
