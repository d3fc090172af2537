#include "engines/sqlite/dialect/query.hpp"

#include <algorithm>

#include "engines/sqlite/dialect/syntax.hpp"
#include "model/lookup.hpp"
#include "sql/quote.hpp"
#include "support/text.hpp"

namespace mb::sqlite {
namespace {

/// The tokens of one output column, without the one at `end`.
struct Item {
  std::size_t first = 0;
  std::size_t end = 0;
};

/// The output columns of the first SELECT, or of the first row of VALUES.
std::vector<Item> output_items(const Outline& outline) {
  const auto keyword = std::ranges::find_if(outline.tokens, [](const OutlinedToken& token) {
    return token.depth == 0 && token.is_any({"select", "values"});
  });
  if (keyword == outline.tokens.end()) return {};
  std::size_t at = keyword - outline.tokens.begin() + 1;
  const std::size_t depth = keyword->is("values") ? 1 : 0;
  if (depth == 1 || outline[at].is_any({"distinct", "all"})) ++at;
  std::vector<Item> items{{at, at}};
  for (; at < outline.tokens.size(); items.back().end = ++at) {
    const OutlinedToken& token = outline[at];
    if (token.depth < depth || (token.depth == 0 && token.clause != Clause::outputs)) break;
    if (token.depth == depth && token.is(",")) items.push_back({at + 1, at + 1});
  }
  return items;
}

std::string output_name(const Outline& outline, const Item& item) {
  const OutlinedToken& last = outline[item.end - 1];
  const bool is_whole = outline.start_of_name(item.end - 1) == item.first;
  return last.role == Role::alias || (is_whole && (last.role == Role::column || last.is("*"))) ? last.value()
                                                                                               : "";
}

std::string spelling_of(const Outline& outline, const Item& item) {
  std::string text;
  for (std::size_t at = item.first; at < item.end; ++at) text += plain_spelling(outline[at]) + " ";
  return text;
}

/// A SELECT as its output items, sorted, and all that follows them. It is empty when their order has a
/// meaning.
std::vector<std::string> items_and_rest(std::string_view sql) {
  const Outline outline = outline_of(sql);
  const std::vector<Item> items = output_items(outline);
  if (items.empty() ||
      outline.has({"union", "intersect", "except", "order", "group", "distinct", "with", "values"}))
    return {};
  std::vector<std::string> parts;
  for (const Item& item : items) parts.push_back(spelling_of(outline, item));
  std::ranges::sort(parts);
  parts.push_back(spelling_of(outline, {items.back().end, outline.tokens.size()}));
  return parts;
}

std::string_view without_final_semicolons(std::string_view text) {
  for (std::vector<Token> tokens = tokenize(text); !tokens.empty() && tokens.back().is(";");
       tokens.pop_back())
    text = text.substr(0, tokens.back().start);
  return text;
}

}  // namespace

std::set<QualifiedName> store_table_names(const Outline& outline, const QueryScope& scope, Rewriter& text) {
  std::set<QualifiedName> tables;
  for (const Source& source : outline.sources) {
    if (outline.is_common_table(source)) continue;
    QualifiedName table = source.table;
    if (folded(table.schema) == "main") table.schema = scope.default_schema;
    if (table.schema.empty()) table.schema = scope.find_schema(table.name);
    tables.insert(table);
    const std::string stored = table.schema.empty() ? table.name : stored_name(table, scope.default_schema);
    if (stored == table.name && source.first_token == source.last_token) continue;
    // Columns that are qualified with the name as it was written must still find their table.
    const bool needs_alias =
        stored != table.name && source.alias.empty() && !outline[source.first_token - 1].is("in");
    text.replace(source.first_token, source.last_token,
                 quote(stored) + (needs_alias ? " AS " + quote(table.name) : ""));
  }
  for (std::size_t at = 0; at < outline.tokens.size(); ++at) {
    if (outline[at].role == Role::qualifier && outline[at + 2].role == Role::qualifier)
      text.replace(at, at + 1, "");
  }
  return tables;
}

OrProblem<ParsedQuery> parse_query(std::string_view text, const QueryScope& scope) {
  const auto [sql, unenclosed] = enclosed_sql(without_final_semicolons(text));
  if (!unenclosed.empty()) return {{}, unenclosed};
  const Outline outline = outline_of(sql);
  if (!outline[0].is_any({"select", "with", "values", "("})) return {{}, "it is not a SELECT"};
  if (std::string problem = syntax_problem(outline, sql); !problem.empty()) return {{}, std::move(problem)};

  ParsedQuery query;
  Rewriter stored(sql, outline);
  query.reads = store_table_names(outline, scope, stored);
  query.text = stored.result();
  for (const Item& item : output_items(outline)) query.outputs.push_back(output_name(outline, item));
  for (const OutlinedToken& token : outline.tokens) {
    if (token.role == Role::column) query.mentions.insert(token.value());
    if (token.role == Role::alias) query.aliases.insert(token.value());
  }
  // Every table has this column without declaring it.
  query.aliases.insert("rowid");
  query.has_derived_tables = outline.has_derived_tables;
  return {std::move(query), {}};
}

bool same_query(std::string_view left, std::string_view right) {
  if (same_sql(left, right)) return true;
  const std::vector<std::string> parts = items_and_rest(left);
  return !parts.empty() && parts == items_and_rest(right);
}

bool query_may_use(std::string_view query, const std::string& column) {
  const std::string name = folded(column);
  return std::ranges::any_of(tokenize(query), [&](const Token& token) {
    // A star and a natural join read columns without naming them.
    return token.is_any({"*", "natural"}) || (token.is_name() && folded(token.value()) == name);
  });
}

}  // namespace mb::sqlite
