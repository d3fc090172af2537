#include "engines/postgres/dialect/expression.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "support/text.hpp"

namespace mb::postgres {
namespace {

using Tokens = std::vector<SqlToken>;

/// A fragment inside the statement that lets PostgreSQL parse it.
struct Parsed {
  ParsedFragment fragment;
  /// This holds the token of `fragment.text` for each mention.
  Tokens mention_tokens;
};

class FragmentReader {
 public:
  FragmentReader(Fragment kind, std::string_view text)
      : kind_(kind),
        prefix_(kind == Fragment::expression ? "SELECT (" : "CREATE INDEX i ON t "),
        written_(text) {}

  OrProblem<Parsed> read() {
    auto clean = without_comments(written_);
    if (!clean.problem.empty()) return {{}, clean.problem};
    text() = std::move(clean.value);
    tokens_ = sql_tokens(text()).value;
    if (std::string problem = leaves_its_place(); !problem.empty()) return {{}, std::move(problem)};
    const auto tree = statement_tree(prefix_ + text() + (kind_ == Fragment::expression ? ")" : ""));
    if (!tree.problem.empty()) return {{}, blame_the_end(tree.problem)};
    if (kind_ == Fragment::index_definition) read_index(member(tree.value, {"IndexStmt"}));
    walk_tree(tree.value, [&](const std::string& type, const Json& node) { return visit(type, node); });
    if (!problem_.empty()) return {{}, problem_};
    for (auto& [token, mention] : mentions_) {
      parsed_.mention_tokens.push_back(tokens_[token]);
      parsed_.fragment.mentions.push_back(std::move(mention));
    }
    return {std::move(parsed_), {}};
  }

 private:
  std::string& text() { return parsed_.fragment.text; }
  std::string word(std::size_t token) {
    return token < tokens_.size() ? lower_case(tokens_[token].in(text())) : "";
  }

  /// With balanced brackets and no semicolon, a fragment cannot reach outside the statement that holds it.
  std::string leaves_its_place() {
    if (tokens_.empty()) return "it is empty";
    int depth = 0;
    for (const SqlToken& token : tokens_) {
      const std::string_view sign = token.in(text());
      if (sign == ";") return "it holds a semicolon, and a second statement has no place here";
      if (sign == "(" || sign == "[") ++depth;
      if ((sign == ")" || sign == "]") && --depth < 0) return "it closes a bracket that is not open";
      if (sign == "," && depth == 0) return "it is a list";
    }
    if (depth > 0) return "it leaves a bracket open";
    const std::string first = word(0);
    if (kind_ == Fragment::index_definition) {
      return first == "(" || first == "using" ? "" : "it must start with USING or with a bracket";
    }
    const bool query =
        first == "select" || first == "with" || first == "table" || (first == "values" && word(1) == "(");
    return query ? "it is a query, which needs brackets around it" : "";
  }

  /// mb adds the closing bracket after an expression, so an error must not name that bracket.
  std::string blame_the_end(const std::string& problem) {
    const bool ours = kind_ == Fragment::expression && problem == "syntax error at or near \")\"" &&
                      statement_tree("SELECT (" + text()).problem != problem;
    return ours ? "syntax error at end of input" : problem;
  }

  std::size_t token_at(const Json& node) const {
    const std::size_t start = node.value("location", prefix_.size()) - prefix_.size();
    return std::ranges::lower_bound(tokens_, start, {}, &SqlToken::start) - tokens_.begin();
  }

  bool visit(const std::string& type, const Json& node) {
    if (type == "ParamRef") problem_ = "it holds a parameter such as $1, which nothing would fill in";
    if (type == "SetToDefault") problem_ = "DEFAULT is not a value here";
    if (type == "SQLValueFunction") parsed_.fragment.bare_functions.push_back(word(token_at(node)));
    if (type == "SubLink") parsed_.fragment.has_subquery = true;
    if (type == "ColumnRef") {
      const std::vector<std::string> parts = name_parts(node["fields"]);
      const std::size_t last = std::min(token_at(node) + 2 * (parts.size() - 1), tokens_.size() - 1);
      mentions_[last] = {parts.back(), parts.size() > 1 ? parts[parts.size() - 2] : ""};
    }
    // The names in a subquery belong to its own tables, and a type's modifiers are no columns.
    return type != "subselect" && type != "typeName";
  }

  /// The tree gives no positions for an index's plain columns. Each is the first token of an item in the list
  /// of keys or of INCLUDE.
  void read_index(const Json& index) {
    std::vector<std::size_t> starts;
    int depth = 0;
    for (std::size_t at = 0; at < tokens_.size(); ++at) {
      const std::string_view sign = tokens_[at].in(text());
      if (sign == "(" || sign == "[") ++depth;
      if (depth == 1 && (sign == "(" || sign == ",")) starts.push_back(at + 1);
      if (sign == ")" || sign == "]") --depth;
    }
    ParsedFragment& fragment = parsed_.fragment;
    fragment.method = index.value("accessMethod", "btree");
    bool leading = fragment.method == "btree" && !index.contains("whereClause");
    std::size_t item = 0;
    for (const char* list : {"indexParams", "indexIncludingParams"}) {
      for (const Json& parameter : member(index, {list})) {
        const Json& name = member(parameter, {"IndexElem", "name"});
        leading = leading && name.is_string() && !parameter["IndexElem"].contains("collation");
        if (leading) fragment.leading_columns.push_back(name);
        if (name.is_string()) mentions_[starts.at(item)] = {name, ""};
        ++item;
      }
      leading = false;
    }
  }

  Fragment kind_;
  std::string prefix_;
  std::string_view written_;
  Tokens tokens_;
  Parsed parsed_;
  std::map<std::size_t, Mention> mentions_;
  std::string problem_;
};

/// Returns each token in a spelling that case and quotes do not change. A keyword stays distinct from the
/// quoted name that is spelled like it.
std::vector<std::string> plain_tokens(std::string_view sql) {
  const auto tokens = sql_tokens(std::string(sql));
  if (!tokens.problem.empty()) return {std::string(sql)};
  std::vector<std::string> plain;
  for (const SqlToken& token : tokens.value) {
    const std::string_view text = token.in(sql);
    if (token.kind == SqlToken::Kind::comment) continue;
    if (token.kind == SqlToken::Kind::name && text.starts_with('"')) {
      plain.push_back(quote_if_needed(replace_all(text.substr(1, text.size() - 2), "\"\"", "\"")));
      continue;
    }
    // PostgreSQL folds only ASCII letters.
    std::string& folded = plain.emplace_back(text);
    if (token.kind == SqlToken::Kind::string || text.find('"') != std::string_view::npos) continue;
    for (char& c : folded) c = c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
    if (token.kind == SqlToken::Kind::name) folded = quote_if_needed(folded);
  }
  return plain;
}

}  // namespace

OrProblem<ParsedFragment> parse_fragment(Fragment kind, std::string_view text) {
  auto parsed = FragmentReader(kind, text).read();
  return {std::move(parsed.value.fragment), std::move(parsed.problem)};
}

std::string as_default(const std::string& expression) {
  const auto tree = statement_tree(fmt::format("CREATE TABLE t (c int DEFAULT {} NOT NULL)", expression));
  if (tree.problem.empty()) {
    const Json& column = member(member(tree.value, {"CreateStmt", "tableElts"}).front(), {"ColumnDef"});
    if (member(column, {"constraints"}).size() == 2 && !column.contains("collClause")) return expression;
  }
  return "(" + expression + ")";
}

std::vector<std::string> mentioned_columns(Fragment kind, std::string_view text) {
  std::set<std::string> names;
  const auto parsed = parse_fragment(kind, text);
  for (const Mention& mention : parsed.value.mentions) names.insert(mention.name);
  return {names.begin(), names.end()};
}

std::string rename_columns(Fragment kind, std::string_view text,
                           const std::map<std::string, std::string>& renames) {
  auto [parsed, problem] = FragmentReader(kind, text).read();
  if (!problem.empty()) return std::string(text);
  std::string& renamed = parsed.fragment.text;
  for (std::size_t at = parsed.mention_tokens.size(); at-- > 0;) {
    const auto rename = renames.find(parsed.fragment.mentions[at].name);
    const SqlToken& token = parsed.mention_tokens[at];
    if (rename != renames.end())
      renamed.replace(token.start, token.end - token.start, quote_if_needed(rename->second));
  }
  return std::move(renamed);
}

bool same_sql(std::string_view left, std::string_view right) {
  return left == right || plain_tokens(left) == plain_tokens(right);
}

}  // namespace mb::postgres
