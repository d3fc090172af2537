#include "reflect/catalog_reader.hpp"

#include <algorithm>
#include <mb/rows/reflected.hpp>
#include <tuple>
#include <utility>

#include "execution.hpp"
#include "pool.hpp"
#include "reflect/json_values.hpp"

namespace mb::rows::detail {
namespace {

void complete(CatalogTable& table) {
  std::ranges::sort(table.foreign_keys, {}, &Catalog::ForeignKey::name);
  std::ranges::sort(table.indexes, {}, &Catalog::Index::name);
  std::ranges::sort(table.checks, {},
                    [](const Catalog::Check& check) { return std::tie(check.name, check.sql); });
  for (Catalog::Column& column : table.columns)
    column.primary_key = std::ranges::count(table.primary_key, column.name) > 0;
  for (std::size_t at = 0; at < table.columns.size(); ++at) {
    JsonForm& form = table.traits[at].form;
    form.null_is_json = is_json(form.type) && !form.type.array && !table.columns[at].nullable;
  }
  const auto is_column = [&](const std::string& name) { return position_of(table, name) >= 0; };
  for (const Catalog::Index& index : table.indexes) {
    if (index.unique && !index.where && std::ranges::all_of(index.columns, is_column))
      table.uniques.push_back({index.name, index.columns});
  }
}

}  // namespace

std::vector<CatalogTable> read_catalog(Pool& pool, const CatalogTable* around) {
  std::vector<CatalogTable> tables = pool.driver().catalog_reader().read(pool, around);
  std::ranges::sort(tables, {}, [](const CatalogTable& table) { return std::tie(table.schema, table.name); });
  std::ranges::for_each(tables, complete);
  return tables;
}

Catalog read_catalog(const UntypedDatabase& database) {
  Catalog catalog;
  for (CatalogTable& table : read_catalog(*database.pool(), nullptr))
    (table.view ? catalog.views : catalog.tables).push_back(std::move(table));
  return catalog;
}

std::optional<std::string> CatalogRow::optional_text() {
  const Value& value = *next_++;
  if (value.kind == Kind::null) return std::nullopt;
  return std::string(value.text());
}

void query_catalog(Pool& pool, std::string sql, std::initializer_list<std::string_view> arguments,
                   FunctionRef<void(CatalogRow)> row) {
  BoundStatement bound;
  bound.statement.sql = std::move(sql);
  for (const std::string_view argument : arguments) {
    bound.statement.parameters.push_back({{Type::text}});
    bound.arguments.push_back(Value::of_text(argument));
  }
  fetch(pool, std::move(bound), [&](RowReader& reader) { row(CatalogRow(reader.values)); });
}

std::string fold_case(std::string_view text) {
  std::string folded(text);
  for (char& letter : folded) {
    if (letter >= 'A' && letter <= 'Z') letter = static_cast<char>(letter - 'A' + 'a');
  }
  return folded;
}

std::string without_schema(const std::string& name, const CatalogTable& table) {
  return name.starts_with(table.schema_prefix) ? name.substr(table.schema_prefix.size()) : name;
}

int position_of(const Catalog::Table& table, std::string_view column) {
  const auto found = std::ranges::find(table.columns, column, &Catalog::Column::name);
  return found == table.columns.end() ? -1 : static_cast<int>(found - table.columns.begin());
}

}  // namespace mb::rows::detail
