#include "engines/postgres/driver/equivalence.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <map>
#include <set>

#include "engines/postgres/dialect/script_splitter.hpp"
#include "sql/quote.hpp"
#include "sql/syntax.hpp"
#include "sql/types.hpp"
#include "support/text.hpp"

namespace mb::postgres {
namespace {

constexpr std::size_t npos = std::string::npos;

/// Nothing unless the text is exactly one statement: it comes from a file, and goes to EXECUTE.
std::optional<RawStatement> one_statement(const std::string& sql) {
  try {
    ScriptSplitter splitter(sql, {});
    std::optional<RawStatement> raw = splitter.next();
    return splitter.next() ? std::nullopt : raw;
  } catch (const Error&) {
    return std::nullopt;
  }
}

/// One past the bracket that closes the one at `open`.
std::size_t past_brackets(const RawStatement& raw, std::size_t open) {
  int depth = 0;
  for (std::size_t at = open; at < raw.tokens.size(); ++at) {
    depth += static_cast<int>(raw.text(at) == "(") - static_cast<int>(raw.text(at) == ")");
    if (depth == 0) return at + 1;
  }
  return raw.tokens.size();
}

std::string text_between(const RawStatement& raw, std::size_t first, std::size_t end) {
  return raw.sql.substr(raw.tokens.at(first).start, raw.tokens.at(end - 1).end - raw.tokens[first].start);
}

/// A constant or a word of a parse tree, as text.
std::string plain_value(const Json& node) {
  if (node.is_string()) return lower_case(node.get<std::string>());
  if (node.is_primitive()) return node.dump();
  std::string text;
  for (const auto& [key, value] : node.items()) {
    if (key == "location" || key == "typemod" || (key == "typeName" && node.contains("arg"))) continue;
    text += plain_value(value);
  }
  return text;
}

std::string options_of(const Json& list) {
  std::set<std::string> options;
  for (const Json& item : list) {
    std::string value = plain_value(member(item, {"DefElem", "arg"}));
    if (value == "null" || value == "on") value = "true";
    if (value == "off") value = "false";
    options.insert(plain_value(member(item, {"DefElem", "defname"})) + "=" + value);
  }
  return join({options.begin(), options.end()}, ",");
}

struct IndexParts {
  /// All but the expressions and operator classes.
  std::string frame;
  /// For each key; empty where it names none.
  std::vector<std::string> classes;
  /// The keys, then the condition.
  std::vector<std::string> expressions;
};

/// Up to its operator class, the key that starts at this token.
std::string key_expression(const RawStatement& raw, std::size_t first) {
  std::size_t at = first;
  if (raw.text(at) != "(") {
    for (++at; raw.text(at) == ".";) at += 2;
  }
  if (raw.text(at) == "(") at = past_brackets(raw, at);
  if (raw.has_at(at, "collate")) at += raw.text(at + 2) == "." ? 4 : 2;
  return text_between(raw, first, at);
}

std::optional<IndexParts> index_parts(const std::string& definition) {
  const std::string sql = "CREATE INDEX ON t " + definition;
  const OrProblem<Json> tree = statement_tree(sql);
  const std::optional<RawStatement> raw = one_statement(sql);
  if (!tree.problem.empty() || !raw) return std::nullopt;
  const Json& index = member(tree.value, {"IndexStmt"});
  IndexParts parts{fmt::format("{} {} {}", index.value("accessMethod", ""),
                               index.value("nulls_not_distinct", false),
                               options_of(member(index, {"options"})))};
  for (const Json& included : member(index, {"indexIncludingParams"})) {
    parts.frame += " include " + member(included, {"IndexElem", "name"}).dump();
  }
  std::size_t at = raw->find("(") + 1;
  for (const Json& item : member(index, {"indexParams"})) {
    const Json& key = member(item, {"IndexElem"});
    const bool descending = key.value("ordering", "") == "SORTBY_DESC";
    const std::string nulls = key.value("nulls_ordering", "");
    const std::vector<std::string> named = name_parts(member(key, {"opclass"}));
    parts.frame += fmt::format(" key {} {} {}", descending,
                               nulls == "SORTBY_NULLS_FIRST" || (descending && nulls != "SORTBY_NULLS_LAST"),
                               options_of(member(key, {"opclassopts"})));
    parts.classes.push_back(named.empty() ? "" : named.back());
    parts.expressions.push_back(key_expression(*raw, at));
    while (at < raw->tokens.size() && raw->text(at) != "," && raw->text(at) != ")") {
      at = raw->text(at) == "(" ? past_brackets(*raw, at) : at + 1;
    }
    ++at;
  }
  const std::size_t where = raw->find("where", at);
  parts.expressions.push_back(where == npos ? "true" : text_between(*raw, where + 1, raw->tokens.size()));
  return parts;
}

/// What a plan does not show: collations, limits and window frames.
void collect_unplanned(const Json& node, std::set<std::string>& found) {
  if (!node.is_structured()) return;
  for (const auto& [key, value] : node.items()) {
    const std::string text = key == "collname" ? name_parts(value).back() : "";
    if (!text.empty() && text != "default") found.insert("collate " + text);
    if (key == "limitCount" || key == "limitOffset" || key == "startOffset" || key == "endOffset") {
      // ALL is a null, and the server may print a number as a string with a cast.
      std::string digits = plain_value(value);
      std::erase_if(digits, [](char c) { return c < '0' || c > '9'; });
      if (!digits.empty() && digits != "0") found.insert(key + digits);
    }
    if (key == "limitOption" && value == "LIMIT_OPTION_WITH_TIES") found.insert("ties");
    constexpr int spelling_bits = 0x11;  // FRAMEOPTION_NONDEFAULT and FRAMEOPTION_BETWEEN
    if (key == "frameOptions") found.insert(fmt::format("frame {}", value.get<int>() & ~spelling_bits));
    collect_unplanned(value, found);
  }
}

bool same_unplanned(const QueryPair& pair) {
  const std::string both = lower_case(pair.expected + pair.actual);
  const auto mentioned = [&](const char* word) { return both.find(word) != npos; };
  if (std::ranges::none_of(std::array{"collate", "limit", "offset", "fetch", "over"}, mentioned)) return true;
  const OrProblem<Json> expected_tree = statement_tree(pair.expected);
  const OrProblem<Json> actual_tree = statement_tree(pair.actual);
  if (!expected_tree.problem.empty() || !actual_tree.problem.empty()) return true;
  std::set<std::string> expected;
  std::set<std::string> actual;
  collect_unplanned(expected_tree.value, expected);
  collect_unplanned(actual_tree.value, actual);
  return expected == actual;
}

void collect_aliases(const Json& node, std::map<std::string, std::size_t>& aliases) {
  if (!node.is_structured()) return;
  if (node.contains("Alias"))
    aliases.try_emplace(quote_if_needed(node["Alias"].get<std::string>()), aliases.size());
  for (const Json& child : node) collect_aliases(child, aliases);
}

void number_aliases(Json& node, const std::map<std::string, std::size_t>& aliases) {
  if (node.is_object()) node.erase("Alias");
  if (node.is_structured()) {
    for (Json& child : node) number_aliases(child, aliases);
  }
  if (!node.is_string()) return;
  const std::string text = node;
  const std::vector<SqlToken> tokens = sql_tokens(text).value;
  std::string numbered;
  std::size_t copied = 0;
  for (std::size_t at = 0; at + 1 < tokens.size(); ++at) {
    const auto alias = aliases.find(std::string(tokens[at].in(text)));
    if (alias == aliases.end() || tokens[at + 1].in(text) != ".") continue;
    numbered += fmt::format("{}#{}", text.substr(copied, tokens[at].start - copied), alias->second);
    copied = tokens[at].end;
  }
  node = numbered + text.substr(copied);
}

/// The server gives the tables of a stored view aliases of its own.
Json without_aliases(const std::string& plan_text) {
  Json plan = Json::parse(plan_text).at(0).at("Plan");
  std::map<std::string, std::size_t> aliases;
  collect_aliases(plan, aliases);
  number_aliases(plan, aliases);
  return plan;
}

Equivalence judge(const QueryPair& pair, const QueryResult& expected, const QueryResult& actual) {
  if (actual.failed()) return {.doubt = actual.text};
  if (expected.code == "42501" || expected.code == "55P03") return {.doubt = expected.text};
  if (expected.failed() || !same_unplanned(pair)) return {};
  if (expected.text != actual.text && without_aliases(expected.text) != without_aliases(actual.text))
    return {};
  if (actual.text.find(R"("One-Time Filter": "false")") != npos &&
      lower_case(pair.actual).find("false") == npos) {
    return {.doubt = "row-level security hides its tables from this role"};
  }
  return {.same = true};
}

}  // namespace

std::string select_expressions(const Table& table, const std::vector<std::string>& expressions) {
  const std::string list = "(" + join(expressions, "\n), (") + "\n)";
  // Only the columns that may be meant, since to name a type takes the right to use its schema.
  const std::string text = lower_case(list);
  std::string columns = "\"mb placeholder\" integer";
  for (const Column& column : table.columns) {
    if (text.find(lower_case(replace_all(column.name, "\"", "\"\""))) == npos) continue;
    columns += fmt::format(", {} {}", quote(column.name), type_sql(column.domain));
  }
  return fmt::format("SELECT {} FROM pg_catalog.jsonb_to_record('{{}}') AS {} ({})", list, quote(table.name),
                     columns);
}

std::string select_view(const std::string& query, std::size_t columns) {
  std::vector<std::string> names;
  for (std::size_t number = 1; number <= columns; ++number) names.push_back(fmt::format("mb_{}", number));
  return fmt::format("SELECT {0} FROM ({1}\n) mb_view ({0})", join(names, ", "), query);
}

std::optional<QueryPair> index_queries(const Table& table, const std::string& expected,
                                       const std::string& actual,
                                       const std::vector<std::string>& operator_classes) {
  const std::optional<IndexParts> found = index_parts(actual);
  const std::optional<IndexParts> wanted = index_parts(expected);
  if (!found || !wanted || found->frame != wanted->frame) return std::nullopt;
  for (std::size_t key = 0; key < wanted->classes.size(); ++key) {
    // The server leaves out a class that is the default.
    const bool named_default = found->classes[key].empty() && (key >= operator_classes.size() ||
                                                               operator_classes[key] == wanted->classes[key]);
    if (wanted->classes[key] != found->classes[key] && !named_default) return std::nullopt;
  }
  return QueryPair{select_expressions(table, wanted->expressions),
                   select_expressions(table, found->expressions)};
}

std::vector<Equivalence> compare_queries(const ReadOnlyTransaction& transaction,
                                         const std::vector<QueryPair>& pairs) {
  std::vector<std::string> questions;
  std::map<std::string_view, std::size_t> places;
  for (const QueryPair& pair : pairs) {
    for (const std::string* query : {&pair.expected, &pair.actual}) {
      if (!places.try_emplace(*query, questions.size()).second) continue;
      const bool safe = query->find(';') == npos || one_statement(*query);
      questions.push_back("EXPLAIN (VERBOSE, COSTS OFF, FORMAT JSON) " + (safe ? *query : ""));
    }
  }
  const std::vector<QueryResult> answers = query_batch(transaction, questions);
  std::vector<Equivalence> verdicts;
  for (const QueryPair& pair : pairs) {
    verdicts.push_back(judge(pair, answers.at(places.at(pair.expected)), answers.at(places.at(pair.actual))));
  }
  return verdicts;
}

}  // namespace mb::postgres
