#include "sources/text/outline.hpp"

#include <array>
#include <optional>
#include <span>
#include <utility>

#include "sources/text/mark_finder.hpp"

namespace mb::sources {
namespace {

using Tokens = std::span<const Token>;

bool may_hold_mark(std::string_view text) {
  for (std::size_t at = text.find("mb"); at != std::string_view::npos; at = text.find("mb", at + 2)) {
    const bool starts = at == 0 || !is_word_character(text[at - 1]);
    if (starts && (at + 2 == text.size() || !is_word_character(text[at + 2]))) return true;
  }
  return text.find(mark_macro) != std::string_view::npos;
}

Hash digest_of(Tokens tokens, Hash digest = empty_hash) {
  for (const Token& token : tokens) digest = hash_of(" ", hash_of(token.text, digest));
  return digest;
}

Hashes words_of(Tokens tokens) {
  Hashes words;
  for (const Token& token : tokens) {
    // Headers define fallbacks for the `__has_` operators of old compilers, and Clang never uses those.
    if (token.is_word() && token != "defined" && !token.text.starts_with("__has_"))
      words.push_back(hash_of(token.text));
  }
  sort_hashes(words);
  return words;
}

/// Returns the header that `"a/b.h"`, `<a/b.h>` or `QUOTE(a/b.h)` names, or an empty string for other text.
std::string header_in(Tokens tokens) {
  if (tokens.size() > 3 && tokens[1] == "(" && tokens.back() == ")")
    tokens = tokens.subspan(2, tokens.size() - 3);
  constexpr std::size_t max_tokens = 32;
  std::string text;
  for (const Token& token : tokens.first(std::min(tokens.size(), max_tokens))) text += token.text;
  const bool is_enclosed =
      text.size() > 2 && (text[0] == '"' || text[0] == '<') && text.ends_with(text[0] == '<' ? '>' : '"');
  if (is_enclosed) text = text.substr(1, text.size() - 2);
  const auto is_plain = [](char c) {
    return is_word_character(c) || std::string_view("./-+ ").find(c) != std::string_view::npos;
  };
  const bool has_extension = tokens.size() > 2 && tokens[tokens.size() - 2] == "." && tokens.back().is_word();
  return (is_enclosed || has_extension) && std::ranges::all_of(text, is_plain) ? text : "";
}

void describe_macro(Macro& macro, Tokens body, const Hashes& parameters) {
  const auto at = [&](std::size_t index) { return index < body.size() ? body[index] : Token(); };
  const auto is_fixed = [&](const Token& token) {
    return token.is_word() && !has_hash(parameters, hash_of(token.text));
  };
  MarkFinder marks;
  for (std::size_t index = 0; index < body.size(); ++index) {
    const Token& token = body[index];
    macro.marks = marks.read(token) || macro.marks;
    macro.pastes = macro.pastes || token == "##";
    if (!is_fixed(token)) continue;
    macro.uses.push_back(hash_of(token.text));
    if (at(index - 1) == "##" || at(index + 1) == "##") macro.pasted.emplace_back(token.text);
    // The code that uses the macro may complete an `mb` or `mb::` at its end.
    const bool open_ended = at(index + 1) == "::" ? !is_fixed(at(index + 2)) : at(index - 1) == "using";
    macro.marks = macro.marks || (token == "mb" && (body.size() == 1 || open_ended));
    macro.instantiates = macro.instantiates || is_instantiation(token, at(index + 1));
  }
  sort_hashes(macro.uses);
  macro.header = header_in(body);
}

/// Collects the identifiers of a file's code. Most repeat soon, and a small table of the last ones saves
/// sorting them.
class WordList {
 public:
  void add(Hash word) {
    if (std::exchange(recent_[word % recent_.size()], word) != word) words_.push_back(word);
  }
  Hashes take() {
    sort_hashes(words_);
    return {words_.begin(), words_.end()};
  }

 private:
  std::array<Hash, 1021> recent_{};
  Hashes words_;
};

class Outliner {
 public:
  Outliner(std::string_view text, bool brief, bool expect_guard)
      : lexer_(text), lines_(text), guard_(expect_guard ? Guard::expected : Guard::none) {
    outline_.brief = brief;
  }

  /// Returns nothing if what began like an include guard turns out not to be one.
  std::optional<Outline> read() {
    while (guard_ != Guard::disproved) {
      const Token token = outline_.brief ? lexer_.next_directive() : lexer_.next();
      if (token.kind == TokenKind::end) break;
      token.starts_line&& token == "#" ? read_directive(token) : read_code(token);
    }
    if (guard_ == Guard::disproved || guard_ == Guard::tested || guard_ == Guard::open) return std::nullopt;
    while (!open_.empty()) close_condition();
    outline_.first_code = first_code_.value_or(position());
    outline_.words = words_.take();
    sort_hashes(outline_.instantiated);
    sort_hashes(outline_.switches);
    return std::move(outline_);
  }

 private:
  enum class Guard { expected, tested, open, closed, none, disproved };

  struct Condition {
    BranchId branch = 0;
    /// This many braces were open before the `#if`. Each arm starts from that count.
    int braces = 0;
    /// `#if 0` may hold any text.
    bool never = false;
  };

  BranchId branch() const { return open_.empty() ? 0 : open_.back().branch; }
  Position position() const { return static_cast<Position>(outline_.lines.size()); }

  /// Notes a token or a directive that an include guard would have to enclose.
  void note_content() {
    if (guard_ == Guard::expected) guard_ = Guard::none;
    if (guard_ == Guard::tested || guard_ == Guard::closed) guard_ = Guard::disproved;
  }

  void read_code(const Token& token) {
    note_content();
    if (!first_code_) first_code_ = position();
    outline_.marks = marks_.read(token) || outline_.marks;
    if (token.is_word()) {
      const Hash word = hash_of(token.text);
      words_.add(word);
      if (is_instantiating_) outline_.instantiated.push_back(word);
      is_instantiating_ = is_instantiating_ || is_instantiation(previous_, token);
    } else if (token.text.size() == 1) {
      // The braces of `extern "C"` change no name.
      if (token == "{" && (braces_ > 0 || previous_.kind != TokenKind::literal)) ++braces_;
      if (token == "}" && braces_ > 0) --braces_;
      if (token == "<" || token == ";") is_instantiating_ = false;
    }
    previous_ = token;
  }

  void read_directive(const Token& hash) {
    const std::string_view directive = lexer_.next_on_line().text;
    const bool includes = directive == "include" || directive == "include_next" || directive == "import";
    line_.clear();
    if (const Token name = includes ? lexer_.header_name() : Token(); !name.text.empty())
      line_.push_back(name);
    for (Token token = lexer_.next_on_line(); token.kind != TokenKind::end; token = lexer_.next_on_line()) {
      if (token == "(" && !line_.empty() && line_.back().text.starts_with("__has_include")) {
        const bool next = line_.back() == "__has_include_next";
        token = lexer_.header_name();
        if (token.text.empty()) token = lexer_.next_on_line();
        add_include({&token, 1}, next, true);
      }
      line_.push_back(token);
    }
    if (directive == "pragma" && line_.size() == 1 && line_[0] == "once" && open_.empty()) {
      outline_.once = true;
    } else if (!read_guard(directive)) {
      note_content();
      read_line(directive, includes);
    }
    const bool is_nested = includes && braces_ > 0;
    outline_.directives =
        combine(outline_.directives, digest_of(line_, hash_of(directive)), is_nested, guard_);
    outline_.lines.push_back(lines_.line_of(hash));
  }

  bool read_guard(std::string_view directive) {
    if (guard_ == Guard::expected) {
      const bool spelled_out = directive == "if" && line_.size() >= 3 && line_[0] == "!" &&
                               line_[1] == "defined" &&
                               (line_.size() == 3 || (line_.size() == 5 && line_[2] == "("));
      if (!spelled_out && (directive != "ifndef" || line_.empty())) return false;
      outline_.guard = hash_of(line_[spelled_out ? (line_.size() / 2) + 1 : 0].text);
      guard_ = Guard::tested;
      return true;
    }
    const bool defines = directive == "define" && !line_.empty() && hash_of(line_[0].text) == outline_.guard;
    if (guard_ == Guard::tested && defines) guard_ = Guard::open;
    if (guard_ != Guard::open || !open_.empty()) return false;
    if (directive.starts_with("el")) guard_ = Guard::disproved;
    if (directive == "endif") guard_ = Guard::closed;
    return guard_ != Guard::open;
  }

  void read_line(std::string_view directive, bool includes) {
    if (directive.starts_with("if") || directive.starts_with("el")) return read_condition(directive);
    if (directive == "endif" && !open_.empty()) close_condition();
    if (line_.empty()) return;
    if (includes) add_include(line_, directive == "include_next", false);
    if (directive == "define") read_definition();
    if (directive == "undef") add_macro(line_[0].text, Macro::Action::undefine);
    if (directive != "pragma") return;
    for (const Token& token : line_) outline_.marks = marks_.read(token) || outline_.marks;
    if (line_.size() > 2 && line_[2].text.size() > 2 &&
        (line_[0] == "push_macro" || line_[0] == "pop_macro")) {
      add_macro(line_[2].text.substr(1, line_[2].text.size() - 2),
                line_[0] == "push_macro" ? Macro::Action::push : Macro::Action::pop);
    }
  }

  void close_condition() {
    outline_.branches[branch() - 1].end = position();
    if (open_.back().never) braces_ = open_.back().braces;
    open_.pop_back();
  }

  void read_condition(std::string_view directive) {
    const BranchId previous = branch();
    if (directive.starts_with("el")) {
      if (open_.empty()) return;
      braces_ = open_.back().braces;
      close_condition();
    }
    for (const Token& token : line_) {
      if (!outline_.brief && token.is_word() && !token.text.starts_with('_'))
        outline_.switches.push_back(hash_of(token.text));
    }
    outline_.branches.push_back(
        {branch(), previous, position(), 0, words_of(line_), digest_of(line_, hash_of(directive))});
    open_.push_back(
        {static_cast<BranchId>(outline_.branches.size()), braces_, line_.size() == 1 && line_[0] == "0"});
  }

  void add_include(Tokens name, bool next, bool probe) {
    Include include{{}, Include::Form::computed, next, braces_ > 0, probe, branch(), position()};
    if (name[0].kind == TokenKind::literal && name[0].text.size() >= 2) {
      include.form = name[0].text.starts_with('<') ? Include::Form::angled : Include::Form::quoted;
      include.name = name[0].text.substr(1, name[0].text.size() - 2);
    } else {
      include.name = header_in(name);
      include.words = words_of(name);
    }
    outline_.includes.push_back(std::move(include));
  }

  Macro& add_macro(std::string_view name, Macro::Action action) {
    return outline_.macros.emplace_back(Macro{std::string(name), action, branch(), position()});
  }

  void read_definition() {
    const Token& name = line_[0];
    // Every use of mb's own macro is a mark, so its definition has nothing to add.
    if (name.text.starts_with("__has_") || name == mark_macro) return;
    Tokens body = Tokens(line_).subspan(1);
    const bool has_parameters =
        !body.empty() && body[0] == "(" && name.text.data() + name.text.size() == body[0].text.data();
    Macro& macro = add_macro(name.text, Macro::Action::define);
    macro.digest = combine(digest_of(body), has_parameters);
    Hashes parameters = {hash_of("__VA_ARGS__")};
    for (bool more = has_parameters; more && !body.empty(); body = body.subspan(1)) {
      parameters.push_back(hash_of(body[0].text));
      more = body[0] != ")";
    }
    sort_hashes(parameters);
    describe_macro(macro, body, parameters);
  }

  Lexer lexer_;
  LineCounter lines_;
  Guard guard_;
  Outline outline_;
  MarkFinder marks_;
  WordList words_;
  std::vector<Token> line_;
  std::vector<Condition> open_;
  std::optional<Position> first_code_;
  Token previous_;
  int braces_ = 0;
  bool is_instantiating_ = false;
};

}  // namespace

Position Outline::position_of(std::uint32_t line) const {
  return static_cast<Position>(std::ranges::lower_bound(lines, line) - lines.begin());
}

BranchId Outline::branch_at(Position position) const {
  auto id = static_cast<BranchId>(std::ranges::lower_bound(branches, position, {}, &Branch::position) -
                                  branches.begin());
  while (id != 0 && branch(id).end < position) id = branch(id).outer;
  return id;
}

Outline outline_of(std::string_view text, bool brief) {
  const std::string spliced = splice_lines(text);
  brief = brief && !may_hold_mark(spliced);
  if (std::optional<Outline> guarded = Outliner(spliced, brief, true).read()) return std::move(*guarded);
  return *Outliner(spliced, brief, false).read();
}

}  // namespace mb::sources
