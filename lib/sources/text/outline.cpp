#include "sources/text/outline.hpp"

#include <algorithm>
#include <array>
#include <optional>
#include <unordered_map>

#include "sources/text/conditions.hpp"
#include "sources/text/heads.hpp"
#include "sources/text/statements.hpp"
#include "sources/text/tokens.hpp"

namespace mb::sources {
namespace {

struct Mention {
  Position position = 0;
  std::string_view spelling;
};
using FirstMentions = std::unordered_map<Name, Mention>;

/// Watches tokens for an `mb::` attribute, also one that a macro is to put in its brackets.
class MarkFinder {
 public:
  bool found = false;

  void read(const Token& token) {
    if (token == "[" && (brackets_ > 0 || last_ == "[")) brackets_ += brackets_ == 0 ? 2 : 1;
    if (token == "]" && brackets_ > 0) --brackets_;
    if (token.is_word()) {
      const bool names_record = token == "db" || token == "view" || token == "view_sql";
      found = found || (brackets_ > 0 && (token == "mb" || token == "db")) ||
              (names_record && before_last_ == "mb" && (last_ == "::" || last_ == ","));
    }
    before_last_ = last_;
    last_ = token.text;
  }

 private:
  int brackets_ = 0;
  std::string_view last_;
  std::string_view before_last_;
};

bool has_word_mb(std::string_view text) {
  for (std::size_t at = text.find("mb"); at != std::string_view::npos; at = text.find("mb", at + 2)) {
    const bool starts = at == 0 || !is_word_character(text[at - 1]);
    if (starts && (at + 2 == text.size() || !is_word_character(text[at + 2]))) return true;
  }
  return false;
}

bool may_start_declaration(const Token& token) {
  constexpr std::array spellings = {";",     "{",         "}",        "##",        "typedef",
                                    "using", "namespace", "template", "struct",    "class",
                                    "union", "enum",      "const",    "constexpr", "consteval"};
  return std::ranges::any_of(spellings, [&](std::string_view spelling) { return token == spelling; });
}

void flatten(const FirstMentions& first, Names& names, std::vector<Position>& positions) {
  for (const auto& [name, mention] : first) names.push_back(name);
  sort_names(names);
  for (const Name name : names) positions.push_back(first.at(name).position);
}

class Outliner {
 public:
  Outliner(std::string_view text, bool brief, bool expect_guard)
      : lexer_(text), guard_(expect_guard ? Guard::expected : Guard::none) {
    outline_.brief = brief;
  }

  /// Empty when what began like an include guard was none.
  std::optional<Outline> read() {
    while (guard_ != Guard::disproved) {
      const Token token = outline_.brief ? lexer_.next_directive() : lexer_.next();
      if (token.kind == TokenKind::end) break;
      token.starts_line&& token == "#" ? read_directive() : read_code(token);
    }
    if (guard_ == Guard::disproved || guard_ == Guard::tested || guard_ == Guard::open) return std::nullopt;
    outline_.marks = marks_.found;
    outline_.unbalanced = !statements_.is_balanced();
    outline_.declarations = statements_.finish();
    spell_declared_names();
    flatten(words_, outline_.words, outline_.words_at);
    flatten(tested_, outline_.tested, outline_.tested_at);
    sort_names(outline_.switches);
    sort_names(outline_.include_switches);
    return std::move(outline_);
  }

 private:
  enum class Guard { expected, tested, open, closed, none, disproved };

  struct Condition {
    /// How many of `conditions_` belong to the ones around it.
    std::size_t outer_names = 0;
    StatementReader::Nesting nesting;
    /// `#if 0` may hold any text.
    bool never = false;
    /// The arm that is being read, and the one around the whole `#if`.
    std::uint32_t branch = 0;
    std::uint32_t outer_branch = 0;
    /// What the arms so far make every later one need.
    std::vector<Names> later_needs;
  };

  std::uint32_t branch() const { return open_.empty() ? 0 : open_.back().branch; }

  Position position() const { return static_cast<Position>(outline_.includes.size()); }
  void mention(const Token& token) {
    if (token.is_word()) words_.try_emplace(name_of(token.text), Mention{position(), token.text});
  }

  void spell_declared_names() {
    for (const Declaration& found : outline_.declarations) {
      if (found.kind == Declaration::Kind::value || found.kind == Declaration::Kind::expansion) continue;
      for (const Name name : found.names) {
        if (const auto word = words_.find(name); word != words_.end())
          outline_.spellings.append(word->second.spelling).push_back(' ');
      }
    }
  }

  /// Something that an include guard must enclose.
  void note_content() {
    if (guard_ == Guard::expected) guard_ = Guard::none;
    if (guard_ == Guard::tested || guard_ == Guard::closed) guard_ = Guard::disproved;
  }

  void read_code(const Token& token) {
    note_content();
    mention(token);
    marks_.read(token);
    statements_.read(token, {position(), branch(), &conditions_});
  }

  void read_directive() {
    const std::string_view directive = lexer_.next_on_line().text;
    const bool includes = directive == "include" || directive == "include_next" || directive == "import";
    line_.clear();
    if (const Token name = includes ? lexer_.header_name() : Token(); !name.text.empty())
      line_.push_back(name);
    for (Token token = lexer_.next_on_line(); token.kind != TokenKind::end; token = lexer_.next_on_line()) {
      if (token == "(" && !line_.empty() && line_.back().text.starts_with("__has_include")) {
        Token name = lexer_.header_name();
        if (name.text.empty()) name = lexer_.next_on_line();
        add_include(name, line_.back() == "__has_include_next", true);
        token = name;
      }
      line_.push_back(token);
    }
    if (directive == "pragma" && line_.size() == 1 && line_[0] == "once" && open_.empty()) {
      outline_.once = true;
    } else if (!read_guard(directive)) {
      note_content();
      read_line(directive, includes);
    }
  }

  bool read_guard(std::string_view directive) {
    if (guard_ == Guard::expected) {
      const bool spelled_out = directive == "if" && line_.size() >= 3 && line_[0] == "!" &&
                               line_[1] == "defined" &&
                               (line_.size() == 3 || (line_.size() == 5 && line_[2] == "("));
      if (!spelled_out && (directive != "ifndef" || line_.empty())) return false;
      outline_.guard = name_of(line_[spelled_out ? line_.size() / 2 + 1 : 0].text);
      guard_ = Guard::tested;
      return true;
    }
    const bool defines = directive == "define" && !line_.empty() && name_of(line_[0].text) == outline_.guard;
    if (guard_ == Guard::tested && defines) guard_ = Guard::open;
    if (guard_ != Guard::open || !open_.empty()) return false;
    if (directive.starts_with("el")) guard_ = Guard::disproved;
    if (directive == "endif") guard_ = Guard::closed;
    return guard_ != Guard::open;
  }

  void read_line(std::string_view directive, bool includes) {
    if (directive.starts_with("if") || directive.starts_with("el")) return read_condition(directive);
    if (directive == "endif" && !open_.empty()) {
      if (open_.back().never) statements_.return_to(open_.back().nesting);
      end_arm();
      conditions_.resize(open_.back().outer_names);
      open_.pop_back();
    }
    if (line_.empty() || directive == "error" || directive == "warning") return;
    if (directive == "define" || directive == "undef") return read_macro(directive);
    for (const Token& token : line_) mention(token);
    if (includes) add_include(line_[0], directive == "include_next", false);
    if (directive != "pragma") return;
    for (const Token& token : line_) marks_.read(token);
    if (line_.size() > 2 && line_[0] == "pop_macro" && line_[2].text.size() > 2) {
      line_ = {{TokenKind::word, line_[2].text.substr(1, line_[2].text.size() - 2)}};
      read_macro(directive);
    } else if (line_[0] == "pack") {
      line_[0].text = packing;
      read_macro(directive);
    }
  }

  void end_arm() {
    if (statements_.nesting().path != open_.back().nesting.path) outline_.scopes_vary = true;
  }

  void begin_arm(std::string_view directive) {
    Condition& condition = open_.back();
    const auto own = conditions_.begin() + static_cast<std::ptrdiff_t>(condition.outer_names);
    Branch arm{condition.outer_branch, {own, conditions_.end()}, needs_if_true(directive, line_)};
    sort_names(arm.names);
    arm.needs.insert(arm.needs.end(), condition.later_needs.begin(), condition.later_needs.end());
    if (condition.later_needs.empty()) condition.later_needs = needs_if_false(directive, line_);
    outline_.branches.push_back(std::move(arm));
    condition.branch = static_cast<std::uint32_t>(outline_.branches.size());
  }

  void read_condition(std::string_view directive) {
    if (directive.starts_with("if")) {
      open_.push_back(
          {conditions_.size(), statements_.nesting(), line_.size() == 1 && line_[0] == "0", 0, branch()});
    } else if (!open_.empty()) {
      if (!open_.back().never) end_arm();
      statements_.return_to(open_.back().nesting);
      open_.back().never = false;
    }
    Names names;
    for (const Token& token : line_) {
      // Headers give the `__has_` operators a stand-in for old compilers, which Clang never uses.
      if (!token.is_word() || token == "defined" || token.text.starts_with("__has_")) continue;
      mention(token);
      names.push_back(name_of(token.text));
      tested_.try_emplace(names.back(), Mention{position(), token.text});
      if (!token.text.starts_with('_') && !outline_.brief) outline_.switches.push_back(names.back());
    }
    statements_.add_conditions(names);
    // The cap keeps hostile nesting from costing quadratic time. Past it, every condition counts everywhere.
    constexpr std::size_t max_conditions = 256;
    if (conditions_.size() < max_conditions) {
      conditions_.insert(conditions_.end(), names.begin(), names.end());
    } else {
      outline_.scopes_vary = true;
    }
    if (!outline_.brief && !open_.empty()) begin_arm(directive);
  }

  void add_include(const Token& name, bool next, bool probe) {
    Include include{std::string(name.text),
                    Include::Form::computed,
                    next,
                    probe || !open_.empty(),
                    !statements_.is_at_file_scope(),
                    probe,
                    branch()};
    if (name.kind == TokenKind::literal && name.text.size() >= 2) {
      include.form = name.text.starts_with('<') ? Include::Form::angled : Include::Form::quoted;
      include.name = name.text.substr(1, name.text.size() - 2);
    }
    outline_.includes.push_back(std::move(include));
    if (!outline_.brief) {
      outline_.include_switches.insert(outline_.include_switches.end(), conditions_.begin(),
                                       conditions_.end());
    }
  }

  void read_macro(std::string_view directive) {
    const Token& name = line_[0];
    if (name.text.starts_with("__has_")) return;
    Macro macro{std::string(name.text), position(),           !open_.empty(), branch(),
                directive == "undef",   directive == "pragma"};
    macro.has_parameters =
        line_.size() > 1 && line_[1] == "(" && name.text.data() + name.text.size() == line_[1].text.data();
    Tokens body = Tokens(line_).subspan(1);
    Names parameters;
    for (bool more = macro.has_parameters; more && !body.empty(); body = body.subspan(1)) {
      parameters.push_back(name_of(body[0].text));
      more = body[0] != ")";
    }
    parameters.push_back(name_of("__VA_ARGS__"));
    sort_names(parameters);
    mention(name);
    for (const Token& token : body) {
      if (!has_name(parameters, name_of(token.text))) mention(token);
    }
    if (!outline_.brief) describe_macro(macro, body, parameters);
    outline_.macros.push_back(std::move(macro));
  }

  void describe_macro(Macro& macro, Tokens body, const Names& parameters) const {
    const auto at = [&](std::size_t index) { return index < body.size() ? body[index] : Token(); };
    const auto is_fixed = [&](const Token& token) {
      return token.is_word() && !has_name(parameters, name_of(token.text));
    };
    MarkFinder marks;
    StatementReader statements;
    macro.uses = conditions_;
    for (std::size_t index = 0; index < body.size(); ++index) {
      const Token& token = body[index];
      marks.read(token);
      statements.read(token, {});
      macro.pastes = macro.pastes || token == "##";
      macro.may_declare = macro.may_declare || may_start_declaration(token);
      macro.directs =
          macro.directs || (token == "using" && (at(index + 1) == "namespace" || at(index + 1) == "enum"));
      if (!is_fixed(token)) continue;
      macro.uses.push_back(name_of(token.text));
      if (at(index - 1) == "##" || at(index + 1) == "##") macro.pasted.emplace_back(token.text);
      // The place of use may complete `mb` or `mb::`.
      const bool open_ended = at(index + 1) == "::" ? !is_fixed(at(index + 2)) : at(index - 1) == "using";
      if (token == "mb" && (body.size() == 1 || open_ended)) marks.found = true;
      if (token == "template" && (at(index + 1) == "struct" || at(index + 1) == "class"))
        macro.instantiates = true;
    }
    macro.marks = marks.found;
    const bool is_one_token = !macro.has_parameters && body.size() == 1;
    macro.punctuates = is_one_token && is_any(body[0], {";", ",", "="});
    macro.may_declare = macro.may_declare || macro.punctuates;
    macro.is_atom = is_one_token && body[0].kind != TokenKind::symbol && body[0] != "final";
    macro.unbalanced = !statements.is_balanced();
    for (const Declaration& declaration : statements.finish()) {
      if (declaration.kind == Declaration::Kind::expansion || declaration.kind == Declaration::Kind::value)
        continue;
      for (const Name name : declaration.names) {
        if (!has_name(parameters, name)) macro.declares.push_back(name);
      }
    }
    sort_names(macro.uses);
    sort_names(macro.declares);
  }

  Lexer lexer_;
  Guard guard_;
  Outline outline_;
  MarkFinder marks_;
  StatementReader statements_;
  std::vector<Token> line_;
  std::vector<Condition> open_;
  Names conditions_;
  FirstMentions words_;
  FirstMentions tested_;
};

}  // namespace

void sort_names(Names& names) {
  std::ranges::sort(names);
  names.erase(std::ranges::unique(names).begin(), names.end());
}

bool has_name(const Names& names, Name name) { return std::ranges::binary_search(names, name); }

Outline outline_of(std::string_view text, bool brief) {
  const std::string spliced = splice_lines(text);
  brief = brief && !has_word_mb(spliced);
  if (std::optional<Outline> guarded = Outliner(spliced, brief, true).read()) return std::move(*guarded);
  return *Outliner(spliced, brief, false).read();
}

}  // namespace mb::sources
