#include "engines/postgres/dialect/column_use.hpp"

#include <algorithm>

#include "support/text.hpp"
#include "support/words.hpp"

namespace mb::postgres {
namespace {

std::string last_name(const Json& list) { return list.empty() ? "" : name_parts(list).back(); }

bool is_text_type(const std::string& name) { return is_one_of(name, {"text", "varchar", "bpchar"}); }

class UseFinder {
 public:
  explicit UseFinder(const std::string& column) : column_(column) {}

  ColumnUse use;

  void search(const Json& tree) {
    walk_tree(tree, [&](const std::string& type, const Json& node) {
      if (type == "IndexElem" && node.value("name", "") == column_)
        use.needs_text = use.needs_text || node.contains("collation") ||
                         last_name(member(node, {"opclass"})).ends_with("_pattern_ops");
      if (type == "TypeCast" && is_column(node["arg"]))
        use.is_cast_to_text =
            use.is_cast_to_text || is_text_type(last_name(member(node, {"typeName", "names"})));
      if (type == "A_Expr") look_at_operator(node);
      if (type == "FuncCall") look_at_call(node);
      if (type == "CaseExpr" && is_operand(member(node, {"arg"}))) {
        for (const Json& branch : node["args"]) collect(member(branch, {"CaseWhen", "expr"}));
      }
      return true;
    });
  }

 private:
  bool is_column(const Json& node) const {
    return last_name(member(node, {"ColumnRef", "fields"})) == column_;
  }

  /// Whether the node's value is the column's, or is computed from it with no condition in between.
  bool is_operand(const Json& node) const {
    bool found = false;
    walk_tree(node, [&](const std::string& type, const Json& part) {
      found = found || (type == "ColumnRef" && last_name(part["fields"]) == column_);
      return !is_one_of(type, {"BoolExpr", "NullTest", "CaseWhen", "subselect"}) &&
             !is_comparison(type, part);
    });
    return found;
  }

  static bool is_comparison(const std::string& type, const Json& node) {
    return type == "A_Expr" &&
           is_one_of(last_name(member(node, {"name"})), {"=", "<>", "<", "<=", ">", ">="});
  }

  void look_at_operator(const Json& node) {
    for (const auto& [one, other] : {std::pair("lexpr", "rexpr"), {"rexpr", "lexpr"}}) {
      const Json& side = member(node, {one});
      if (!is_operand(side)) continue;
      const std::set<std::string> casts = collect(member(node, {other}));
      const bool is_pattern = last_name(member(node, {"name"})).find('~') != std::string::npos;
      use.needs_text =
          use.needs_text || (is_column(side) && (is_pattern || std::ranges::any_of(casts, is_text_type)));
    }
  }

  void look_at_call(const Json& node) {
    const Json& arguments = member(node, {"args"});
    const std::string name = last_name(node["funcname"]);
    if (name.starts_with("json") && !arguments.empty() && is_operand(arguments.front())) collect(arguments);
    const bool takes_text = is_one_of(name, {"lower", "upper", "length", "char_length", "btrim", "left",
                                             "right", "substr", "substring", "md5", "starts_with"});
    use.needs_text = use.needs_text || (takes_text && !arguments.empty() && is_column(arguments.front()));
  }

  /// Gives the types that are cast to.
  std::set<std::string> collect(const Json& tree) {
    std::set<std::string> casts;
    walk_tree(tree, [&](const std::string& type, const Json& node) {
      if (type == "typeName") casts.insert(last_name(node["names"]));
      if (type == "A_Const" && node.contains("ival"))
        use.numbers.insert(std::to_string(node["ival"].value("ival", 0)));
      if (type == "A_Const" && node.contains("sval")) add_string(node["sval"].value("sval", ""));
      return !is_one_of(type, {"typeName", "BoolExpr", "subselect"}) && !is_comparison(type, node);
    });
    use.casts.insert(casts.begin(), casts.end());
    return casts;
  }

  void add_string(std::string text) {
    use.strings.insert(text);
    if (text.find_first_of("{[$") != 0) return;
    std::ranges::replace_if(
        text, [](char c) { return std::string_view("{}[]\":.$").find(c) != std::string_view::npos; }, ',');
    for (const std::string& item : split(text, ',')) use.strings.emplace(trim(item));
  }

  const std::string& column_;
};

}  // namespace

std::string as_statement(Fragment kind, const std::string& sql) {
  return kind == Fragment::expression ? "SELECT (" + sql + ")" : "CREATE INDEX i ON t " + sql;
}

ColumnUse find_column_use(const std::string& statement, const std::string& column) {
  UseFinder finder(column);
  finder.search(statement_tree(statement).value);
  return std::move(finder.use);
}

std::optional<QualifiedName> sequence_in(const std::string& expression) {
  if (lower_case(expression).find("nextval") == std::string::npos) return std::nullopt;
  std::optional<QualifiedName> sequence;
  walk_tree(statement_tree(as_statement(Fragment::expression, expression)).value, [&](const std::string& type,
                                                                                      const Json& node) {
    if (type != "FuncCall" || last_name(node["funcname"]) != "nextval" || !node.contains("args")) return true;
    const Json* argument = &node["args"].front();
    while (argument->contains("TypeCast")) argument = &(*argument)["TypeCast"]["arg"];
    const Json& text = member(*argument, {"A_Const", "sval", "sval"});
    const Json tree =
        text.is_string() ? statement_tree("DROP SEQUENCE " + text.get<std::string>()).value : Json();
    for (const Json& object : member(tree, {"DropStmt", "objects"})) {
      const std::vector<std::string> parts = name_parts(member(object, {"List", "items"}));
      sequence = {parts.size() > 1 ? parts[parts.size() - 2] : "", parts.back()};
    }
    return false;
  });
  return sequence;
}

}  // namespace mb::postgres
