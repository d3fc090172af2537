#include "engines/postgres/dialect/query.hpp"

#include <algorithm>
#include <map>

#include "engines/postgres/dialect/expression.hpp"
#include "sql/quote.hpp"
#include "support/text.hpp"

namespace mb::postgres {
namespace {

std::string output_name(const Json& value) {
  if (value.contains("ColumnRef")) return name_parts(value["ColumnRef"]["fields"]).back();
  if (value.contains("FuncCall")) return name_parts(value["FuncCall"]["funcname"]).back();
  if (value.contains("TypeCast")) return output_name(value["TypeCast"]["arg"]);
  if (value.contains("A_Indirection") && value["A_Indirection"]["indirection"].back().contains("A_Star"))
    return "*";
  return {};
}

std::vector<std::string> output_names(const Json& select) {
  if (select.contains("larg")) return output_names(select["larg"]);
  if (select.contains("valuesLists")) {
    return std::vector<std::string>(member(select["valuesLists"].front(), {"List", "items"}).size());
  }
  std::vector<std::string> names;
  for (const Json& item : member(select, {"targetList"})) {
    const Json& target = item["ResTarget"];
    names.push_back(target.contains("name") ? target["name"].get<std::string>() : output_name(target["val"]));
  }
  return names;
}

class QueryReader {
 public:
  ParsedQuery query;
  std::string problem;
  /// These are the tables that have no schema, by their offset in the text. The last comes first, so that an
  /// insertion moves none of the rest.
  std::map<std::size_t, std::string, std::greater<>> unqualified;

  void read_select(const Json& select) {
    const std::size_t outer = common_tables_.size();
    const Json& with = member(select, {"withClause"});
    const auto name_of = [](const Json& table) { return table["CommonTableExpr"].value("ctename", ""); };
    // A WITH query hides a table of its name only after its own end, unless it is recursive.
    if (with.contains("recursive")) {
      for (const Json& table : with["ctes"]) common_tables_.push_back(name_of(table));
    }
    for (const Json& table : member(with, {"ctes"})) {
      query.has_derived_tables = true;
      read(table);
      common_tables_.push_back(name_of(table));
    }
    if (select.contains("intoClause")) problem = "a view cannot SELECT INTO";
    for (const auto& [key, part] : select.get_ref<const Json::object_t&>()) {
      if (key == "larg" || key == "rarg") {
        read_select(part);
      } else if (key != "withClause" && key != "lockingClause") {
        read(part);
      }
    }
    common_tables_.resize(outer);
  }

 private:
  void read(const Json& tree) {
    walk_tree(tree, [&](const std::string& type, const Json& node) { return visit(type, node); });
  }

  bool visit(const std::string& type, const Json& node) {
    if (type == "SelectStmt") {
      read_select(node);
      return false;
    }
    if (type.ends_with("Stmt")) problem = "a view cannot change data";
    if (type == "ParamRef") problem = "it holds a parameter such as $1, which nothing would fill in";
    if (type == "RangeFunction" || type == "RangeSubselect" || type == "RangeTableFunc")
      query.has_derived_tables = true;
    if (type == "RangeVar") read_table(node);
    if (type == "ColumnRef") query.mentions.insert(name_parts(node["fields"]).back());
    if (type == "ResTarget" && node.contains("name")) query.aliases.insert(node.value("name", ""));
    if (type == "FuncCall") query.aliases.insert(name_parts(node["funcname"]).back());
    if (type == "aliasname") query.aliases.insert(node.get<std::string>());
    if (type == "colnames" || type == "aliascolnames") {
      for (std::string& name : name_parts(node)) query.aliases.insert(std::move(name));
    }
    return type != "typeName";
  }

  void read_table(const Json& node) {
    const QualifiedName table{node.value("schemaname", ""), node.value("relname", "")};
    query.aliases.insert(table.name);
    if (!table.schema.empty()) {
      query.reads.insert(table);
    } else if (std::ranges::find(common_tables_, table.name) == common_tables_.end()) {
      unqualified[node.value("location", std::size_t{0})] = table.name;
    }
  }

  std::vector<std::string> common_tables_;
};

/// Splits a SELECT into its output items, sorted, and all that follows them. Returns nothing if the items'
/// order has a meaning.
std::vector<std::string> items_and_rest(const std::string& sql) {
  const auto tree = statement_tree(sql);
  const Json& select = member(tree.value, {"SelectStmt"});
  for (const char* by_position : {"larg", "sortClause", "groupClause", "distinctClause", "withClause"}) {
    if (select.contains(by_position)) return {};
  }
  std::vector<std::string> parts;
  std::size_t start = 0;
  int depth = 0;
  for (const SqlToken& token : sql_tokens(sql).value) {
    const std::string word = lower_case(token.in(sql));
    if (word == "(" || word == "[") ++depth;
    if (word == ")" || word == "]") --depth;
    if (start == 0 && word == "select") start = token.end;
    if (depth != 0 || (word != "," && word != "from")) continue;
    parts.emplace_back(trim(sql.substr(start, token.start - start)));
    start = token.end;
    if (word == "from") break;
  }
  if (parts.size() != member(select, {"targetList"}).size()) return {};
  std::ranges::sort(parts);
  parts.push_back(sql.substr(start));
  return parts;
}

}  // namespace

OrProblem<ParsedQuery> parse_query(std::string_view text,
                                   const std::function<std::string(const std::string&)>& find_schema) {
  auto [sql, problem] = without_comments(text);
  if (!problem.empty()) return {{}, problem};
  while (sql.ends_with(';')) sql = std::string(trim(std::string_view(sql).substr(0, sql.size() - 1)));
  if (sql.empty()) return {{}, "it is empty"};
  const auto tree = statement_tree(sql);
  if (!tree.problem.empty()) return {{}, tree.problem};
  if (!tree.value.contains("SelectStmt") || sql.starts_with(';')) return {{}, "it is not a SELECT"};

  QueryReader reader;
  reader.read_select(tree.value["SelectStmt"]);
  if (!reader.problem.empty()) return {{}, reader.problem};
  ParsedQuery& query = reader.query;
  query.outputs = output_names(tree.value["SelectStmt"]);
  for (const auto& [offset, table] : reader.unqualified) {
    const std::string schema = find_schema(table);
    if (!schema.empty()) sql.insert(offset, quote(schema) + ".");
    query.reads.insert({schema, table});
  }
  query.text = std::move(sql);
  return {std::move(query), {}};
}

bool same_query(std::string_view left, std::string_view right) {
  if (same_sql(left, right)) return true;
  const std::vector<std::string> left_parts = items_and_rest(std::string(left));
  return !left_parts.empty() && std::ranges::equal(left_parts, items_and_rest(std::string(right)), same_sql);
}

bool query_may_use(const std::string& query, const std::string& column) {
  const OrProblem<std::vector<SqlToken>> tokens = sql_tokens(query);
  const std::string quoted = quote(column);
  return !tokens.problem.empty() || std::ranges::any_of(tokens.value, [&](const SqlToken& token) {
    const std::string word = lower_case(token.in(query));
    // `*`, NATURAL and TABLE read columns without naming them.
    return token.in(query) == quoted || word == lower_case(column) || word == "*" || word == "natural" ||
           word == "table";
  });
}

}  // namespace mb::postgres
