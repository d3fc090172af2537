#include "engines/sqlite/driver/view_reader.hpp"

#include <fmt/format.h>

#include "engines/sqlite/dialect/column_types.hpp"
#include "engines/sqlite/dialect/dialect.hpp"
#include "engines/sqlite/dialect/triggers.hpp"
#include "engines/sqlite/driver/column_names.hpp"
#include "engines/sqlite/driver/column_reader.hpp"
#include "model/lookup.hpp"
#include "model/naming.hpp"
#include "support/encoding.hpp"
#include "support/ranges.hpp"

namespace mb::sqlite {
namespace {

OrProblem<std::vector<Column>> compile_columns(const Connection& connection, const std::string& view) {
  OrProblem<std::vector<Column>> columns;
  try {
    for (const Row& row :
         connection.query("SELECT name, upper(type) FROM pragma_table_info(?, 'main')", {view})) {
      // Newer libraries say BLOB for a column with no type.
      const std::string type = row[1] == "BLOB" ? "" : row[1].value_or("");
      columns.value.push_back({repair_utf8(row[0].value_or("")), nearest_common_type(type), true});
    }
  } catch (const SqliteError& error) {
    if (error.primary_code() != SQLITE_ERROR) throw;
    columns.problem = error.message();
  }
  return columns;
}

std::vector<Column> columns_to_compare(const Connection& connection, const StoredRelation& relation,
                                       const Table& expected) {
  std::vector<Column> columns;
  for (const std::string& name : relation.view_columns) columns.push_back({name, primitive_domain("text")});
  if (columns.empty()) columns = compile_columns(connection, relation.name).value;
  if (columns.empty()) return expected.columns;
  for (Column& column : columns) {
    if (const Column* wanted = column_like(expected, column.name)) column = *wanted;
  }
  // A star stands for more once its table has gained a column.
  if (relation.view_columns.empty() && std::ranges::count(tokenize(relation.query), "*", &Token::text) > 0)
    std::erase_if(columns,
                  [&](const Column& column) { return find_column(expected, column.name) == nullptr; });
  return columns;
}

std::vector<QualifiedName> tables_read(const ParsedQuery& query,
                                       const std::map<std::string, QualifiedName>& names,
                                       const std::string& default_schema) {
  std::set<QualifiedName> reads;
  for (const QualifiedName& read : query.reads) {
    const auto found = names.find(folded(read.name));
    reads.insert(found == names.end() ? QualifiedName{default_schema, read.name} : found->second);
  }
  return {reads.begin(), reads.end()};
}

/// The linker pairs fields with a query's results by their names. A view may give the results other names,
/// and SQLite makes up `id:1` for a second `id`.
bool renames_results(const StoredRelation& relation, const ParsedQuery& query, const Names& columns) {
  if (holds(query.outputs, "*")) {
    return !relation.view_columns.empty() ||
           std::ranges::any_of(columns, [](const std::string& name) { return holds(name, ':'); });
  }
  return !std::ranges::equal(query.outputs, columns,
                             [](const std::string& output, const std::string& column) {
                               return output.empty() || folded(output) == folded(column);
                             });
}

/// The guards of a table tell more of a type than the view's declared one does.
void take_types_of_tables(Table& view, const SchemaSpec& spec) {
  for (Column& column : view.columns) {
    for (const QualifiedName& read : view.reads) {
      const Table* table = find_table(spec, read);
      const Column* source = table == nullptr ? nullptr : column_like(*table, column.name);
      if (source == nullptr || is_enum(source->domain) || is_own_type(source->domain)) continue;
      if (source->domain.name == "bytea" || declared_type(source->domain) == declared_type(column.domain))
        column.domain = source->domain;
      break;
    }
  }
}

void read_for_pull(const Connection& connection, const QualifiedName& name, const StoredRelation& relation,
                   const std::map<std::string, QualifiedName>& names, Catalog& catalog, Table& view) {
  const auto note = [&](const std::string& part, std::string what) {
    catalog.notes.push_back({CatalogNote::Kind::left_out, name, part, std::move(what)});
  };
  for (const StoredTrigger& trigger : relation.triggers) note(trigger.name, "is a trigger");
  auto [columns, problem] = compile_columns(connection, relation.name);
  if (!problem.empty()) note({}, fmt::format("SQLite cannot compile by itself ({})", problem));
  if (std::ranges::any_of(columns, [](const Column& column) { return column.name.size() > max_name_bytes; }))
    note({}, fmt::format("has a column with a name of over {} bytes", max_name_bytes));
  view.columns = std::move(columns);
  const std::string default_schema = default_schema_of(catalog.spec);
  const SqlParser& parser = dialect().parser();
  const ParsedQuery query =
      parser.parse_query(view.query, {[](const std::string&) { return ""; }, default_schema}).value;
  view.reads = tables_read(query, names, default_schema);
  if (renames_results(relation, query, column_names(view)))
    view.query = parser.with_output_names(view.query, view.name, column_names(view));
  take_types_of_tables(view, catalog.spec);
}

}  // namespace

void read_view(const Connection& connection, const QualifiedName& name, const StoredRelation& relation,
               const Table* expected, const std::map<std::string, QualifiedName>& names, Catalog& catalog) {
  Table view{.name = name.name, .kind = TableKind::view, .query = relation.query};
  if (expected != nullptr) {
    view.columns = columns_to_compare(connection, relation, *expected);
    view.comment = expected->comment;
  } else {
    read_for_pull(connection, name, relation, names, catalog, view);
  }
  catalog.spec.schemas[name.schema].tables[name.name] = std::move(view);
}

}  // namespace mb::sqlite
