#include "inspect/pull/cpp_types.hpp"

#include <fmt/format.h>

#include <array>
#include <map>

#include "sql/types.hpp"

namespace mb::pull {
namespace {

constexpr std::string_view time_point = "std::chrono::system_clock::time_point";

constexpr auto aliases = std::to_array<TypeAlias>({
    {"smallint", "Smallint", "std::int16_t"},
    {"integer", "Integer", "std::int32_t"},
    {"real", "Real", "float"},
    {"timestamp without time zone", "Timestamp", time_point},
    {"timestamptz", "Timestamptz", time_point},
    {"date", "Date",
     "std::chrono::time_point<std::chrono::system_clock, std::chrono::duration<int, std::ratio<86400>>>"},
});

/// The C++ type that mb maps to exactly this SQL type; or empty.
std::string exact_type(const std::string& sql) {
  static const std::map<std::string, std::string> types = {{"bigint", "std::int64_t"},
                                                           {"boolean", "bool"},
                                                           {"bytea", "std::vector<std::byte>"},
                                                           {"double precision", "double"},
                                                           {"text", "std::string"},
                                                           {"interval", "std::chrono::microseconds"},
                                                           {"uuid", "mb::Uuid"}};
  if (const auto found = types.find(sql); found != types.end()) return found->second;
  for (const TypeAlias& alias : aliases) {
    if (alias.sql == sql) return std::string(alias.name);
  }
  constexpr std::string_view vector = "vector(";
  const bool is_vector =
      sql.starts_with(vector) && sql.find_first_not_of("0123456789", vector.size()) == sql.size() - 1;
  return is_vector ? fmt::format("mb::Vector<{}>", sql.substr(vector.size(), sql.size() - vector.size() - 1))
                   : "";
}

std::string nearest_type(const std::string& sql) {
  if (std::string exact = exact_type(sql); !exact.empty()) return exact;
  if (sql.starts_with("timestamp") && sql.ends_with(" time zone")) return std::string(time_point);
  return sql.starts_with("interval ") || sql.starts_with("interval(") ? exact_type("interval")
                                                                      : "std::string";
}

/// As people write it.
std::string short_spelling(const std::string& sql) {
  constexpr std::string_view varchar = "character varying";
  return sql.starts_with(varchar) ? "varchar" + sql.substr(varchar.size()) : sql;
}

}  // namespace

std::span<const TypeAlias> type_aliases() { return aliases; }

CppType cpp_type_of(const Domain& domain) {
  if (domain.kind == DomainKind::embed) return {.spelling = "std::string", .embedded = true};
  const std::string sql = type_sql(domain);
  if (sql.ends_with("[]")) {
    std::string element = sql.substr(0, sql.size() - 2);
    if (element == "timestamp with time zone") element = "timestamptz";
    return {fmt::format("std::vector<{}>", nearest_type(element)),
            exact_type(element).empty() ? short_spelling(element) : "", false, true};
  }
  return {nearest_type(sql), exact_type(sql).empty() ? short_spelling(sql) : ""};
}

}  // namespace mb::pull
