#include "sql/type_family.hpp"

#include <cstdlib>
#include <map>

#include "model/lookup.hpp"
#include "sql/types.hpp"
#include "support/text.hpp"

namespace mb {
namespace {

Family family_of(const std::string& base, const Domain& domain) {
  using enum Family;
  static const std::map<std::string, Family> families = {{"text", text},
                                                         {"character varying", text},
                                                         {"character", text},
                                                         {"bpchar", text},
                                                         {"name", text},
                                                         {"\"char\"", text},
                                                         {"citext", text},
                                                         {"smallint", integer},
                                                         {"integer", integer},
                                                         {"bigint", integer},
                                                         {"numeric", decimal},
                                                         {"real", floating},
                                                         {"double precision", floating},
                                                         {"money", money},
                                                         {"boolean", boolean},
                                                         {"bytea", bytes},
                                                         {"json", json},
                                                         {"jsonb", json},
                                                         {"date", moment},
                                                         {"timestamp without time zone", moment},
                                                         {"timestamp with time zone", moment},
                                                         {"time without time zone", time},
                                                         {"time with time zone", time},
                                                         {"uuid", uuid},
                                                         {"inet", address},
                                                         {"cidr", address},
                                                         {"macaddr", mac_address},
                                                         {"macaddr8", mac_address},
                                                         {"bit", bits},
                                                         {"\"bit\"", bits},
                                                         {"bit varying", bits},
                                                         {"vector", vector},
                                                         {"halfvec", vector},
                                                         {"hstore", user_defined},
                                                         {"geometry", user_defined},
                                                         {"geography", user_defined},
                                                         {"sparsevec", user_defined}};
  if (is_user_defined(domain)) return user_defined;
  if (base == "interval" || base.starts_with("interval ")) return interval;
  const auto found = families.find(base.substr(base.rfind('.') + 1));
  return found == families.end() ? other : found->second;
}

}  // namespace

TypeParts TypeParts::element() const {
  return array ? TypeParts{sql.substr(0, sql.size() - 2), base, modifiers, false, family} : *this;
}

TypeParts TypeParts::unlimited() const {
  if (family == Family::user_defined || family == Family::label || family == Family::text) return *this;
  const std::string name = family == Family::bits       ? "bit varying"
                           : family == Family::interval ? "interval"
                                                        : base;
  return {array ? name + "[]" : name, name, {}, array, family};
}

TypeParts parts_of(const Domain& domain) {
  TypeParts type{type_sql(domain)};
  if (is_enum(domain))
    return {type.sql, type_sql(enum_domain(enum_of(domain))), {}, domain.array, Family::label};
  type.base = type.sql == "timestamptz" ? "timestamp with time zone" : type.sql;
  type.array = type.base.ends_with("[]");
  if (type.array) type.base.resize(type.base.size() - 2);
  const std::size_t open = type.base.find('(');
  const std::size_t close = type.base.find(')');
  if (open < close && close != std::string::npos && type.base.find('"') == std::string::npos) {
    for (const std::string& modifier : split(type.base.substr(open + 1, close - open - 1), ','))
      type.modifiers.push_back(static_cast<int>(std::strtol(modifier.c_str(), nullptr, 10)));
    type.base.erase(open, close - open + 1);
  }
  type.family = family_of(type.base, domain);
  return type;
}

}  // namespace mb
