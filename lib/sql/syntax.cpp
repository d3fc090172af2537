#include "sql/syntax.hpp"

#include <fmt/format.h>
#include <pg_query.h>
#include <pg_query/pg_query.pb-c.h>

#include <algorithm>
#include <span>

#include "sql/quote.hpp"
#include "support/encoding.hpp"
#include "support/text.hpp"

namespace mb {
namespace {

SqlToken::Kind kind_of(const PgQuery__ScanToken& token) {
  using enum SqlToken::Kind;
  if (token.keyword_kind == PG_QUERY__KEYWORD_KIND__UNRESERVED_KEYWORD) return unreserved_keyword;
  if (token.keyword_kind != PG_QUERY__KEYWORD_KIND__NO_KEYWORD) return keyword;
  switch (token.token) {
    case PG_QUERY__TOKEN__IDENT:
    case PG_QUERY__TOKEN__UIDENT:
      return name;
    case PG_QUERY__TOKEN__SCONST:
    case PG_QUERY__TOKEN__USCONST:
    case PG_QUERY__TOKEN__BCONST:
    case PG_QUERY__TOKEN__XCONST:
      return string;
    case PG_QUERY__TOKEN__ICONST:
    case PG_QUERY__TOKEN__FCONST:
      return number;
    case PG_QUERY__TOKEN__SQL_COMMENT:
    case PG_QUERY__TOKEN__C_COMMENT:
      return comment;
    default:
      return other;
  }
}

std::string unfit_for_parser(const std::string& sql) {
  // The statement around a user's text takes a few bytes too.
  if (sql.size() > max_sql_bytes + 256) return fmt::format("it is over the limit of {} bytes", max_sql_bytes);
  if (sql.find('\0') != std::string::npos) return "it holds a zero byte";
  if (find_invalid_utf8(sql) != std::string_view::npos) return "it is not valid UTF-8";
  return {};
}

/// Returns an upper bound on the depth of the tree, which libpg_query walks with no check on its stack. A
/// chain such as `1 + 1 + ...` is as deep as it is long, while the items of a list stand side by side.
int depth_bound(const std::string& sql, const std::vector<SqlToken>& tokens) {
  std::vector<int> open;
  int depth = 0;
  int set_operations = 0;
  int deepest = 0;
  for (const SqlToken& token : tokens) {
    const std::string_view text = token.in(sql);
    if (text == "(" || text == "[") {
      open.push_back(++depth);
    } else if ((text == ")" || text == "]") && !open.empty()) {
      depth = open.back();
      open.pop_back();
    } else if (text == ",") {
      depth = open.empty() ? 0 : open.back();
    } else if (token.kind == SqlToken::Kind::other || token.kind == SqlToken::Kind::keyword) {
      const std::string word = lower_case(text);
      if (word == "union" || word == "intersect" || word == "except") ++set_operations;
      if (word == "and" || word == "or" || word == "when") depth = open.empty() ? 0 : open.back();
      ++depth;
    }
    deepest = std::max(deepest, depth);
  }
  return deepest + set_operations;
}

}  // namespace

OrProblem<std::vector<SqlToken>> sql_tokens(const std::string& sql) {
  OrProblem<std::vector<SqlToken>> tokens{{}, unfit_for_parser(sql)};
  if (!tokens.problem.empty()) return tokens;
  const PgQueryScanResult scan = pg_query_scan(sql.c_str());
  if (scan.error != nullptr) {
    tokens.problem = repair_utf8(scan.error->message);
  } else {
    PgQuery__ScanResult* list = pg_query__scan_result__unpack(
        nullptr, scan.pbuf.len, reinterpret_cast<const uint8_t*>(scan.pbuf.data));
    for (const PgQuery__ScanToken* token : std::span(list->tokens, list->n_tokens)) {
      tokens.value.push_back(
          {kind_of(*token), static_cast<std::size_t>(token->start), static_cast<std::size_t>(token->end)});
    }
    pg_query__scan_result__free_unpacked(list, nullptr);
  }
  pg_query_free_scan_result(scan);
  // The scanner gives no true end for a U&'' string or name: it runs up to the next token.
  for (std::size_t at = 0; at < tokens.value.size(); ++at) {
    SqlToken& token = tokens.value[at];
    const std::size_t next = at + 1 < tokens.value.size() ? tokens.value[at + 1].start : sql.size();
    if (token.end <= token.start || token.end > next) {
      token.end = token.start + trim(std::string_view(sql).substr(token.start, next - token.start)).size();
    }
  }
  return tokens;
}

OrProblem<Json> statement_tree(const std::string& sql) {
  const auto tokens = sql_tokens(sql);
  if (!tokens.problem.empty()) return {{}, tokens.problem};
  if (depth_bound(sql, tokens.value) > max_sql_depth) {
    return {{}, fmt::format("it is nested deeper than the limit of {} levels", max_sql_depth)};
  }
  OrProblem<Json> tree;
  const PgQueryParseResult parsed = pg_query_parse(sql.c_str());
  if (parsed.error != nullptr) {
    tree.problem = repair_utf8(parsed.error->message);
  } else if (Json all = Json::parse(parsed.parse_tree, nullptr, false); member(all, {"stmts"}).size() == 1) {
    tree.value = std::move(all["stmts"][0]["stmt"]);
  } else {
    tree.problem = all.is_discarded() ? "it holds text that is not valid UTF-8" : "it is not one statement";
  }
  pg_query_free_parse_result(parsed);
  return tree;
}

OrProblem<std::string> without_comments(std::string_view sql) {
  if (sql.size() > max_sql_bytes) return {{}, fmt::format("it is over the limit of {} bytes", max_sql_bytes)};
  const auto tokens = sql_tokens(std::string(sql));
  std::string kept;
  std::size_t from = 0;
  for (const SqlToken& token : tokens.value) {
    if (token.kind != SqlToken::Kind::comment) continue;
    kept.append(sql.substr(from, token.start - from)).push_back(' ');
    from = token.end;
  }
  return {std::string(trim(kept.append(sql.substr(from)))), tokens.problem};
}

void walk_tree(const Json& tree, const std::function<bool(const std::string&, const Json&)>& visit) {
  if (tree.is_array()) {
    for (const Json& item : tree) walk_tree(item, visit);
  } else if (tree.is_object()) {
    for (const auto& [key, value] : tree.get_ref<const Json::object_t&>()) {
      if (visit(key, value)) walk_tree(value, visit);
    }
  }
}

const Json& member(const Json& node, std::initializer_list<std::string_view> path) {
  static const Json none;
  const Json* reached = &node;
  for (const std::string_view key : path) {
    const auto found = reached->find(key);
    if (found == reached->end()) return none;
    reached = &*found;
  }
  return *reached;
}

std::vector<std::string> name_parts(const Json& list) {
  std::vector<std::string> parts;
  for (const Json& part : list) {
    const Json& text = member(part, {"String", "sval"});
    parts.push_back(text.is_string() ? text.get<std::string>() : "*");
  }
  return parts;
}

std::string quote_if_needed(std::string_view name) {
  const bool plain =
      !name.empty() && (name[0] < '0' || name[0] > '9') &&
      name.find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789_") == std::string_view::npos;
  if (!plain) return quote(name);
  const auto tokens = sql_tokens(std::string(name));
  const bool is_keyword = tokens.value.size() != 1 || tokens.value[0].kind == SqlToken::Kind::keyword;
  return is_keyword ? quote(name) : std::string(name);
}

}  // namespace mb
