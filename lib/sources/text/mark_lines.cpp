#include "sources/text/mark_lines.hpp"

#include <utility>

#include "sources/text/mark_finder.hpp"

namespace mb::sources {
namespace {

/// Collects the words between the keyword and the body of each class template that has a mark there.
class TemplateHeads {
 public:
  explicit TemplateHeads(Hashes& found) : found_(found) {}

  void read(const Token& token, bool is_mark, bool is_in_attribute) {
    is_marked_ = is_marked_ || is_mark;
    if (is_in_attribute || is_mark) return;
    if (token == "template") {
      is_template_ = true;
    } else if (token == "struct" || token == "class") {
      words_.clear();
      is_marked_ = false;
    } else if (token.is_word()) {
      words_.push_back(hash_of(token.text));
    } else if (token == "{" || token == ":" || token == ";") {
      if (is_template_ && is_marked_) found_.insert(found_.end(), words_.begin(), words_.end());
      is_template_ = is_marked_ = false;
      words_.clear();
    }
  }

 private:
  Hashes& found_;
  Hashes words_;
  bool is_template_ = false;
  bool is_marked_ = false;
};

}  // namespace

MarkLines find_mark_lines(std::string_view text, const HashSet& marking, const HashSet* instantiating) {
  const std::string spliced = splice_lines(text);
  Lexer lexer(spliced);
  LineCounter lines(spliced);
  MarkFinder marks;
  MarkLines found;
  TemplateHeads heads(found.templates);
  std::size_t up_to_last_mark = 0;
  int open_conditions = 0;
  Token previous;
  for (Token token = lexer.next(); token.kind != TokenKind::end;
       previous = std::exchange(token, lexer.next())) {
    if (token.starts_line && token == "#") {
      const std::string_view directive = lexer.next_on_line().text;
      open_conditions += directive.starts_with("if") ? 1 : directive == "endif" ? -1 : 0;
      while (lexer.next_on_line().kind != TokenKind::end) continue;
      continue;
    }
    const Hash word = token.is_word() ? hash_of(token.text) : 0;
    const bool is_mark = marks.read(token) || marking.contains(word);
    const bool instantiates =
        instantiating != nullptr && (instantiating->contains(word) || is_instantiation(previous, token));
    heads.read(token, is_mark, marks.is_in_attribute());
    if (!is_mark && !instantiates && (token != "namespace" || open_conditions == 0)) continue;
    const std::uint32_t line = lines.line_of(token);
    if (found.lines.empty() || found.lines.back() != line) found.lines.push_back(line);
    if (is_mark || instantiates) up_to_last_mark = found.lines.size();
  }
  found.lines.resize(up_to_last_mark);
  sort_hashes(found.templates);
  return found;
}

}  // namespace mb::sources
