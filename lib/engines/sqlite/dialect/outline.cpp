#include "engines/sqlite/dialect/outline.hpp"

#include <algorithm>
#include <map>
#include <utility>

namespace mb::sqlite {
namespace {

class Outliner {
 public:
  explicit Outliner(std::string_view sql) {
    for (const Token& token : tokenize(sql)) outline_.tokens.push_back({token});
  }

  Outline run() {
    for (at_ = 0; at_ < outline_.tokens.size(); ++at_) {
      OutlinedToken& token = outline_.tokens[at_];
      if (token.is(")") && frames_.size() > 1) frames_.pop_back();
      token.depth = frames_.size() - 1;
      token.role = read(token);
      token.clause = frames_[token.depth].clause;
      token.scope = frames_[token.depth].scope;
    }
    return std::move(outline_);
  }

 private:
  /// The state within one pair of brackets.
  struct Frame {
    Clause clause = Clause::other;
    std::size_t scope = 0;
    std::size_t outer_scope = 0;
    bool is_window = false;
    bool is_cast = false;
    bool in_type = false;
  };

  Frame& frame() { return frames_.back(); }
  const OutlinedToken& previous(std::size_t back = 1) const { return outline_[at_ - back]; }
  const OutlinedToken& next() const { return outline_[at_ + 1]; }

  Role read(const Token& token) {
    if (token.kind == Token::Kind::symbol) {
      read_symbol(token);
      return Role::other;
    }
    if (frame().in_type) return Role::type;
    if (token.kind == Token::Kind::word && (read_clause_word(token) || read_keyword(token)))
      return Role::other;
    const bool is_operand = std::exchange(wants_operand_, false) && !previous().is("as");
    if (previous().is_any({"collate", "over"}) && previous().role == Role::other) return Role::other;
    if (previous().is("by") && previous(2).is("indexed")) return Role::other;
    if (!token.is_name() && (is_operand || token.kind != Token::Kind::string)) return Role::other;
    return is_operand ? read_operand(token) : read_alias(token);
  }

  void read_symbol(const Token& token) {
    if (token.is("(")) open_bracket();
    if (token.is(",") && frame().clause == Clause::join_condition) frame().clause = Clause::from;
    wants_operand_ = !token.is(")") && !(token.is("*") && wants_operand_);
  }

  void open_bracket() {
    Frame inner{Clause::other, frame().scope, frame().scope};
    const bool defines = frame().clause == Clause::definitions;
    if (previous().is("using")) {
      inner.clause = Clause::using_list;
    } else if (frame().clause == Clause::from && wants_operand_) {
      inner.clause = Clause::from;
    } else if (defines && previous().role == Role::alias) {
      inner.clause = Clause::names;
    }
    if (frame().clause == Clause::from && inner.clause != Clause::using_list)
      outline_.has_derived_tables = true;
    inner.is_window = previous().is("over") || (defines && !next().is_any({"select", "with", "values"}));
    inner.is_cast = previous().is("cast");
    frames_.push_back(inner);
  }

  bool read_clause_word(const Token& token) {
    static const std::map<std::string, Clause> clauses = {
        {"select", Clause::outputs},    {"from", Clause::from},        {"join", Clause::from},
        {"on", Clause::join_condition}, {"where", Clause::other},      {"group", Clause::other},
        {"having", Clause::other},      {"order", Clause::order},      {"limit", Clause::other},
        {"values", Clause::other},      {"union", Clause::other},      {"intersect", Clause::other},
        {"except", Clause::other},      {"with", Clause::definitions}, {"window", Clause::definitions}};
    const auto found = clauses.find(folded(token.text));
    if (found == clauses.end()) return false;
    if (token.is("with") && (!next().is_name() || (at_ > 0 && !previous().is("(")))) return false;
    if (token.is("window") && (wants_operand_ || !outline_[at_ + 2].is("as"))) return false;
    wants_operand_ = true;
    if (token.is("from") && previous().is("distinct")) return true;
    frame().clause = found->second;
    if (token.is_any({"select", "values"})) {
      frame().scope = outline_.parents.size();
      outline_.parents.push_back(frame().outer_scope);
    }
    return true;
  }

  bool read_keyword(const Token& token) {
    if (token.is("not")) return true;
    if (token.is("as")) frame().in_type = frame().is_cast;
    const bool starts_operand =
        token.is_any({"all", "and", "as", "between", "case", "collate", "distinct", "else", "escape",
                      "exists", "in", "is", "or", "then", "using", "when"}) ||
        (token.is("by") && previous().is_any({"group", "order", "partition", "indexed"})) ||
        (token.is("cast") && next().is("(")) || (token.is("recursive") && previous().is("with")) ||
        (token.is("materialized") && next().is("(") && frame().clause == Clause::definitions) ||
        (!wants_operand_ && token.is_any({"like", "glob", "regexp", "match", "offset"})) ||
        (frame().is_window && token.is_any({"partition", "rows", "range", "groups"}));
    const bool ends_operand =
        token.is_any({"null", "isnull", "notnull"}) ||
        (wants_operand_ && !previous().is_any({".", "as"}) &&
         token.is_any({"true", "false", "current_date", "current_time", "current_timestamp"})) ||
        (!wants_operand_ &&
         token.is_any({"asc", "cross", "desc", "end", "filter", "first", "full", "indexed", "inner", "last",
                       "left", "natural", "nulls", "outer", "over", "right"})) ||
        (frame().is_window && token.is_any({"unbounded", "preceding", "following", "current", "row",
                                            "exclude", "no", "others", "ties"}));
    if (starts_operand || ends_operand) wants_operand_ = starts_operand;
    return starts_operand || ends_operand;
  }

  Role read_operand(const Token& token) {
    if (frame().clause == Clause::definitions) {
      outline_.common_tables.insert(folded(token.value()));
      outline_.has_derived_tables = true;
    }
    if (frame().clause == Clause::definitions || frame().clause == Clause::names) return Role::alias;
    if (next().is("(")) return Role::function;
    if (next().is(".")) return Role::qualifier;
    const std::size_t first = outline_.start_of_name(at_);
    if (frame().clause != Clause::from && !outline_[first - 1].is("in")) return Role::column;
    outline_.sources.push_back({{outline_.qualifier_of(at_), token.value()}, "", first, at_});
    return Role::table;
  }

  Role read_alias(const Token& token) {
    if (previous(previous().is("as") ? 2 : 1).role == Role::table)
      outline_.sources.back().alias = token.value();
    return Role::alias;
  }

  Outline outline_;
  std::size_t at_ = 0;
  std::vector<Frame> frames_{1};
  bool wants_operand_ = true;
};

}  // namespace

const OutlinedToken& Outline::operator[](std::size_t at) const {
  static const OutlinedToken none;
  return at < tokens.size() ? tokens[at] : none;
}

bool Outline::is_common_table(const Source& source) const {
  return source.table.schema.empty() && common_tables.contains(folded(source.table.name));
}

bool Outline::has(std::initializer_list<std::string_view> words) const {
  return std::ranges::any_of(
      tokens, [&](const OutlinedToken& token) { return token.role == Role::other && token.is_any(words); });
}

std::size_t Outline::start_of_name(std::size_t at) const {
  while ((*this)[at - 1].is(".") && (*this)[at - 2].role == Role::qualifier) at -= 2;
  return at;
}

std::string Outline::qualifier_of(std::size_t at) const {
  return start_of_name(at) == at ? "" : tokens[at - 2].value();
}

std::size_t Outline::closing(std::size_t open) const {
  std::size_t at = open + 1;
  while (at < tokens.size() && tokens[at].depth > tokens[open].depth) ++at;
  return at;
}

Outline outline_of(std::string_view sql) { return Outliner(sql).run(); }

Rewriter::Rewriter(std::string_view sql, const Outline& outline) {
  std::size_t from = 0;
  for (const Token& token : outline.tokens) {
    gaps_.push_back(sql.substr(from, token.start - from));
    texts_.emplace_back(token.text);
    from = token.end();
  }
}

void Rewriter::replace(std::size_t first, std::size_t last, std::string text) {
  texts_[first] = std::move(text);
  for (std::size_t at = first + 1; at <= last; ++at) {
    texts_[at].clear();
    gaps_[at] = {};
  }
}

std::string Rewriter::result() const {
  std::string sql;
  for (std::size_t at = 0; at < texts_.size(); ++at) sql.append(gaps_[at]).append(texts_[at]);
  return sql;
}

}  // namespace mb::sqlite
