#include "sql/types.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <map>
#include <set>

#include "model/literal.hpp"
#include "model/lookup.hpp"
#include "sql/quote.hpp"
#include "sql/syntax.hpp"
#include "support/text.hpp"
#include "support/words.hpp"

namespace mb {
namespace {

using Words = std::vector<std::string>;
using Spellings = std::map<std::string_view, std::string_view>;

/// Catalog names that `format_type` spells in another way.
const Spellings& standard_spellings() {
  static const Spellings spellings = {{"bool", "boolean"},
                                      {"char", "\"char\""},
                                      {"bit", "\"bit\""},
                                      {"float4", "real"},
                                      {"float8", "double precision"},
                                      {"int2", "smallint"},
                                      {"int4", "integer"},
                                      {"int8", "bigint"},
                                      {"interval", "interval"},
                                      {"numeric", "numeric"},
                                      {"time", "time without time zone"},
                                      {"timestamp", "timestamp without time zone"},
                                      {"timestamptz", "timestamp with time zone"},
                                      {"timetz", "time with time zone"},
                                      {"varbit", "bit varying"},
                                      {"varchar", "character varying"}};
  return spellings;
}

bool is_plain_builtin(std::string_view name) {
  static const std::set<std::string_view> names = {
      "box",       "bytea",     "cidr",     "circle",    "date",     "daterange", "inet",
      "int4range", "int8range", "json",     "jsonb",     "line",     "lseg",      "macaddr",
      "macaddr8",  "money",     "numrange", "oid",       "path",     "point",     "polygon",
      "text",      "tsquery",   "tsrange",  "tstzrange", "tsvector", "uuid",      "xml"};
  return names.contains(name);
}

bool is_builtin(std::string_view name) {
  return is_plain_builtin(name) || standard_spellings().contains(name) || name == "bpchar";
}

Domain domain_spelled(std::string_view spelling) {
  static const Spellings primitives = {{"bigint", "bigint"},
                                       {"boolean", "boolean"},
                                       {"bytea", "bytea"},
                                       {"double precision", "double"},
                                       {"text", "text"},
                                       {"uuid", "uuid"},
                                       {"timestamp with time zone", "timestamptz"}};
  if (const auto found = primitives.find(spelling); found != primitives.end()) {
    return primitive_domain(std::string(found->second));
  }
  return spelling == "jsonb" ? Domain{DomainKind::embed} : Domain{DomainKind::sql, std::string(spelling)};
}

/// Whether the text is a name that `format_type` gives, and that needs no parser.
bool is_normal_already(std::string_view text) {
  return is_plain_builtin(text) ||
         std::ranges::any_of(standard_spellings(), [&](const auto& entry) { return entry.second == text; });
}

class TypeReader {
 public:
  TypeReader(std::string_view text, const Location& where)
      : text_(text), where_(where), sql_(fmt::format("SELECT CAST(NULL AS {}\n)", text)) {}

  Domain read() const {
    const Json type = type_node();
    Words names = name_parts(member(type, {"names"}));
    if (names.size() > 2) fail("it has more parts than a schema and a name");
    if (names.size() == 2 && names[0] == "pg_catalog") names.erase(names.begin());
    bool array = type.contains("arrayBounds");
    if (names.size() == 1 && names[0].starts_with('_') && is_builtin(names[0].substr(1))) {
      names[0].erase(0, 1);
      array = true;
    }
    if (names.size() == 1) refuse_lookalikes(names[0]);
    const Words modifiers = modifiers_of(type);
    const std::string base = names.size() == 1 && is_builtin(names[0]) ? builtin(names[0], modifiers)
                                                                       : user_defined(names, modifiers);
    return domain_spelled(array ? base + "[]" : base);
  }

 private:
  [[noreturn]] void fail(std::string_view cause, std::string help = {}) const {
    if (help.empty()) help = "write one PostgreSQL type and nothing else, such as numeric(12,2) or text[]";
    throw Error(where_, fmt::format("'{}' is not a SQL type: {}", utf8_prefix(text_, 80), cause), help);
  }

  Json type_node() const {
    if (text_.empty()) fail("it is empty");
    const auto tokens = sql_tokens(std::string(text_));
    if (!tokens.problem.empty()) fail(tokens.problem);
    // With its brackets balanced, the text cannot leave the cast that it is parsed in.
    int depth = 0;
    for (const SqlToken& token : tokens.value) {
      depth += static_cast<int>(token.in(text_) == "(") - static_cast<int>(token.in(text_) == ")");
      if (depth < 0) fail("it closes a bracket that is not open");
    }
    const auto tree = statement_tree(sql_);
    if (!tree.problem.empty()) fail(tree.problem);
    const Json& target = member(tree.value, {"SelectStmt", "targetList"}).front();
    const Json& type = member(target, {"ResTarget", "val", "TypeCast", "typeName"});
    if (type.contains("setof")) fail("a column cannot be a set");
    return type;
  }

  void refuse_lookalikes(const std::string& name) const {
    static const Spellings serials = {{"serial", "integer"},   {"serial4", "integer"},
                                      {"bigserial", "bigint"}, {"serial8", "bigint"},
                                      {"serial2", "smallint"}, {"smallserial", "smallint"}};
    static const std::set<std::string_view> pseudo_types = {
        "any", "anyarray", "anyelement", "cstring", "internal", "record", "trigger", "unknown", "void"};
    if (const auto found = serials.find(name); found != serials.end()) {
      fail("it is a shorthand for an integer with a sequence",
           fmt::format(
               "mark the key [[mb::generated]] instead; [[mb::generated, mb::type(\"{}\")]] keeps the width",
               found->second));
    }
    if (name == "double") fail("PostgreSQL has no such type", "write \"double precision\"");
    if (pseudo_types.contains(name)) fail("a column cannot have a pseudo-type");
  }

  Words modifiers_of(const Json& type) const {
    Words modifiers;
    for (const Json& node : member(type, {"typmods"})) {
      const Json& constant = member(node, {"A_Const"});
      const Words name = name_parts(member(node, {"ColumnRef", "fields"}));
      if (constant.contains("ival")) {
        modifiers.push_back(std::to_string(integer_of(constant)));
      } else if (constant.contains("sval")) {
        modifiers.push_back(text_literal(constant["sval"].value("sval", "")));
      } else if (constant.contains("fval")) {
        modifiers.push_back(constant["fval"].value("fval", ""));
      } else if (name.size() == 1) {
        modifiers.push_back(quote_if_needed(name[0]));
      } else {
        fail("what stands in its brackets must be constants or names");
      }
    }
    return modifiers;
  }

  /// libpg_query leaves the value of a negative integer out of its JSON, so that is read from the text.
  int integer_of(const Json& constant) const {
    if (constant["ival"].contains("ival")) return constant["ival"]["ival"];
    const auto start = constant.value("location", std::size_t{0});
    if (start >= sql_.size() || sql_[start] != '-') return 0;
    int value = 0;
    std::from_chars(&sql_[sql_.find_first_of("0123456789", start)], sql_.data() + sql_.size(), value);
    return -value;
  }

  int number_in(const std::string& modifier, int least, int most, std::string_view what) const {
    int value = 0;
    const char* end = modifier.data() + modifier.size();
    const auto read = std::from_chars(modifier.data(), end, value);
    if (read.ec != std::errc{} || read.ptr != end || value < least || value > most) {
      fail(fmt::format("its {} must be from {} to {}", what, least, most));
    }
    return value;
  }

  std::string builtin(const std::string& name, const Words& modifiers) const {
    const auto known = standard_spellings().find(name);
    std::string spelling = known == standard_spellings().end() ? name : std::string(known->second);
    if (modifiers.empty()) return spelling;
    if (modifiers.size() > (name == "numeric" || name == "interval" ? 2U : 1U))
      fail("it has too many modifiers");
    if (name == "interval") return interval(modifiers);
    if (name == "numeric") {
      return fmt::format("numeric({},{})", number_in(modifiers[0], 1, 1000, "precision"),
                         modifiers.size() == 2 ? number_in(modifiers[1], -1000, 1000, "scale") : 0);
    }
    if (name == "varchar" || name == "bpchar") {
      return fmt::format("{}({})", name == "bpchar" ? "character" : spelling,
                         number_in(modifiers[0], 1, 10485760, "length"));
    }
    if (name == "bit" || name == "varbit") {
      return fmt::format("{}({})", name == "bit" ? name : spelling,
                         number_in(modifiers[0], 1, 83886080, "length"));
    }
    if (!name.starts_with("time")) fail(fmt::format("{} takes no modifier", spelling));
    return spelling.insert(spelling.find(' '),
                           fmt::format("({})", number_in(modifiers[0], 0, 6, "precision")));
  }

  /// The first modifier is a mask of fields, with PostgreSQL's bit for each.
  std::string interval(const Words& modifiers) const {
    constexpr int every_field = 0x7fff;
    constexpr std::array<std::pair<int, std::string_view>, 6> fields = {
        {{4, "year"}, {2, "month"}, {8, "day"}, {1024, "hour"}, {2048, "minute"}, {4096, "second"}}};
    const int mask = number_in(modifiers[0], 1, every_field, "field mask");
    Words named;
    for (const auto& [bit, field] : fields) {
      if (mask != every_field && (mask & bit) != 0) named.emplace_back(field);
    }
    std::string spelling = "interval";
    if (!named.empty()) spelling += " " + named.front();
    if (named.size() > 1) spelling += " to " + named.back();
    if (modifiers.size() == 2) spelling += fmt::format("({})", number_in(modifiers[1], 0, 6, "precision"));
    return spelling;
  }

  static std::string user_defined(const Words& names, Words modifiers) {
    if (names.back() == "geometry" || names.back() == "geography") spell_as_postgis(names.back(), modifiers);
    Words parts;
    for (const std::string& name : names) parts.push_back(quote_if_needed(name));
    return join(parts, ".") + (modifiers.empty() ? "" : "(" + join(modifiers, ",") + ")");
  }

  /// PostGIS prints its shapes in mixed case, and a geography always with its reference system.
  static void spell_as_postgis(std::string_view type, Words& modifiers) {
    if (modifiers.empty()) return;
    const std::string written = lower_case(replace_all(replace_all(modifiers[0], "'", ""), "\"", ""));
    for (const std::string shape :
         {"Geometry", "Point", "LineString", "Polygon", "MultiPoint", "MultiLineString", "MultiPolygon",
          "GeometryCollection", "CircularString", "CompoundCurve", "CurvePolygon", "MultiCurve",
          "MultiSurface", "PolyhedralSurface", "Triangle", "Tin"}) {
      for (const char* axes : {"", "Z", "M", "ZM"}) {
        if (lower_case(shape + axes) == written) modifiers[0] = shape + axes;
      }
    }
    if (modifiers.size() == 2 && modifiers[1] == "0") modifiers.pop_back();
    if (type == "geography" && modifiers.size() == 1) modifiers.emplace_back("4326");
  }

  std::string_view text_;
  const Location& where_;
  std::string sql_;
};

}  // namespace

Domain parse_type(std::string_view text, const Location& where) {
  text = trim(text);
  return is_normal_already(text) ? domain_spelled(text) : TypeReader(text, where).read();
}

Domain array_of(const Domain& element) {
  if (is_enum(element)) return enum_domain(enum_of(element), true);
  const std::string sql = type_sql(element);
  if (sql.ends_with("[]")) return element;
  return {DomainKind::sql, (sql == "timestamptz" ? "timestamp with time zone" : sql) + "[]"};
}

bool is_user_defined(const Domain& domain) {
  if (domain.kind != DomainKind::sql) return false;
  std::string base = domain.name.substr(0, domain.name.find_first_of("(["));
  if (base.starts_with("time ") || base.starts_with("timestamp ") || base.starts_with("interval "))
    return false;
  if (is_builtin(base) || is_normal_already(base)) return false;
  if (is_one_of(base,
                {"character", "name", "jsonpath", "pg_lsn", "pg_snapshot", "tid", "xid", "xid8", "regclass",
                 "regconfig", "regproc", "regrole", "regtype", "int4multirange", "int8multirange",
                 "nummultirange", "datemultirange", "tsmultirange", "tstzmultirange"})) {
    return false;
  }
  base.erase(0, base.rfind('.') + 1);
  return !is_one_of(
      base, {"citext", "cube", "geography", "geometry", "halfvec", "hstore", "ltree", "sparsevec", "vector"});
}

std::string type_sql(const Domain& domain) {
  switch (domain.kind) {
    case DomainKind::primitive:
      return domain.name == "double" ? "double precision" : domain.name;
    case DomainKind::enumeration:
      return quote(enum_of(domain)) + (domain.array ? "[]" : "");
    case DomainKind::embed:
      return "jsonb";
    case DomainKind::sql:
      break;
  }
  return domain.name;
}

}  // namespace mb
