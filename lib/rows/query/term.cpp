#include "query/term.hpp"

#include <algorithm>
#include <mb/rows/error.hpp>

#include "dialect.hpp"
#include "failure.hpp"

namespace mb::rows::detail {
namespace {

bool identifies(const TableInfo& table, int position) {
  const auto has = [&](const std::vector<int>& columns) {
    return std::ranges::count(columns, position) != 0;
  };
  return has(table.key) || std::ranges::any_of(table.relations, has, &RelationInfo::columns);
}

}  // namespace

Family family_of(const ColumnType& type) {
  if (type.array) return Family::array;
  switch (type.type) {
    case Type::smallint:
    case Type::integer:
    case Type::bigint:
      return Family::integer;
    case Type::real:
    case Type::double_precision:
      return Family::real;
    case Type::numeric:
      return Family::numeric;
    case Type::text:
    case Type::varchar:
    case Type::character:
    case Type::enumeration:
      return Family::text;
    case Type::timestamptz:
    case Type::timestamp:
    case Type::date:
      return Family::instant;
    case Type::time:
    case Type::interval:
      return Family::duration;
    case Type::json:
    case Type::jsonb:
      return Family::json;
    case Type::vector:
      return Family::array;
    default:
      return Family::other;
  }
}

Term column_term(std::string_view alias, const TableInfo& table, int position) {
  const ColumnInfo& column = table.columns.at(static_cast<std::size_t>(position));
  const bool canonical = column.type.type == Type::numeric && !table.view && identifies(table, position);
  // Nothing enforces what a view's record says about NULL.
  return {qualified(alias, column.name), column.type, &column,
          column.nullable || table.view, true,        canonical};
}

std::string qualified(std::string_view alias, std::string_view name) {
  if (name.find('"') != std::string_view::npos) return concat({alias, ".", quote_name(name)});
  return concat({alias, ".\"", name, "\""});
}

std::string numbered(std::string_view prefix, std::size_t number) {
  return concat({prefix, std::to_string(number)});
}

std::string concat(std::initializer_list<std::string_view> pieces) {
  std::size_t size = 0;
  for (const std::string_view piece : pieces) size += piece.size();
  std::string joined(size, '\0');
  char* next = joined.data();
  for (const std::string_view piece : pieces) next = std::copy(piece.begin(), piece.end(), next);
  return joined;
}

void append_item(std::string& list, std::string_view item, std::string_view separator) {
  if (!list.empty()) list += separator;
  list += item;
}

std::string join_conditions(std::vector<std::string> conditions, std::string_view separator) {
  constexpr std::size_t group_size = 16;
  while (conditions.size() > 1) {
    std::size_t groups = 0;
    for (std::size_t first = 0; first < conditions.size(); first += group_size) {
      const std::size_t end = std::min(first + group_size, conditions.size());
      std::string group;
      for (std::size_t at = first; at < end; ++at)
        group.append(at == first ? "(" : separator) += conditions[at];
      conditions[groups++] = std::move(group += ')');
    }
    conditions.resize(groups);
  }
  return std::move(conditions.front());
}

void refuse(const Term& term, std::string_view cause) {
  throw Error(term.column == nullptr ? std::string(cause) : concat({term.column->label, ": ", cause}));
}

void refuse(const TableInfo& table, std::string_view cause) { throw Error(about(&table, cause)); }

}  // namespace mb::rows::detail
