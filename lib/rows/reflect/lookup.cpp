#include "reflect/lookup.hpp"

#include <algorithm>
#include <mb/rows/error.hpp>
#include <numeric>
#include <optional>
#include <utility>

#include "pool.hpp"
#include "values/coercion.hpp"

namespace mb::rows::detail {
namespace {

/// Each is a schema, which may be empty, and a name.
using Readings = std::vector<std::pair<std::string_view, std::string_view>>;

std::size_t edit_distance(std::string_view a, std::string_view b) {
  std::vector<std::size_t> costs(b.size() + 1);
  std::iota(costs.begin(), costs.end(), 0);
  for (const char letter : a) {
    std::size_t diagonal = costs[0]++;
    for (std::size_t at = 1; at < costs.size(); ++at) {
      const std::size_t replaced = diagonal + (letter == b[at - 1] ? 0 : 1);
      diagonal = std::exchange(costs[at], std::min({replaced, costs[at] + 1, costs[at - 1] + 1}));
    }
  }
  return costs.back();
}

/// Returns what follows the last dot, in lower case.
std::string last_part(std::string_view name) { return fold_case(name.substr(name.rfind('.') + 1)); }

CatalogTable find_table(Pool& pool, const Readings& readings, std::string_view wanted) {
  const CatalogReader& reader = pool.driver().catalog_reader();
  const std::vector<CatalogTable> tables = reader.list(pool);
  std::optional<CatalogTable> found;
  for (const auto& [schema, name] : readings) {
    for (const CatalogTable& table : tables) {
      if (!reader.has_name(table, schema, name)) continue;
      if (schema.empty()) return table;
      if (found && (found->name != table.name || found->schema != table.schema)) {
        throw Error("more than one table is named " + describe_value(Value::of_text(wanted)) +
                    ", so give json_table the schema and the name apart");
      }
      found = table;
      found->schema_prefix = table.name.substr(0, table.name.size() - name.size());
    }
  }
  if (found) return *found;
  std::vector<std::string> names(tables.size());
  std::ranges::transform(tables, names.begin(), shortest_name);
  throw Error("the database has no table or view named " + describe_value(Value::of_text(wanted)) +
              suggest_names(wanted, names));
}

}  // namespace

CatalogTable find_table(Pool& pool, std::string_view name) {
  Readings readings{{"", name}};
  for (std::size_t dot = name.find('.', 1); dot != std::string_view::npos; dot = name.find('.', dot + 1))
    readings.emplace_back(name.substr(0, dot), name.substr(dot + 1));
  return find_table(pool, readings, name);
}

CatalogTable find_table(Pool& pool, std::string_view schema, std::string_view name) {
  return find_table(pool, {{schema, name}},
                    std::string(schema).append(schema.empty() ? "" : ".").append(name));
}

std::string shortest_name(const CatalogTable& table) {
  return table.visible ? table.name : table.schema + "." + table.name;
}

std::string list_choices(const std::vector<std::string>& names) {
  std::string text;
  for (const std::string& name : names) {
    if (&name != &names.front()) text += &name == &names.back() ? " or " : ", ";
    text += "'" + name + "'";
  }
  return text;
}

std::string suggest_names(std::string_view wanted, const std::vector<std::string>& names) {
  constexpr std::size_t longest = 200;
  constexpr std::size_t most_names = 3;
  const std::string sought = last_part(wanted.substr(0, longest));
  std::vector<std::pair<std::size_t, std::string>> near;
  for (const std::string& name : names) {
    const std::string part = last_part(name);
    const std::size_t distance = edit_distance(sought, part);
    const bool is_within = sought.size() > 2 && part.find(sought) != std::string::npos;
    if (is_within || distance <= (sought.size() + 2) / 3) near.emplace_back(distance, name);
  }
  std::ranges::sort(near);
  std::vector<std::string> nearest;
  for (std::size_t at = 0; at < std::min(near.size(), most_names); ++at) nearest.push_back(near[at].second);
  return nearest.empty() ? "" : ". Did you mean " + list_choices(nearest) + "?";
}

}  // namespace mb::rows::detail
