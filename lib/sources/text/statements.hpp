#pragma once

#include <vector>

#include "sources/text/outline.hpp"
#include "sources/text/tokens.hpp"

namespace mb::sources {

/// Cuts a file's code into statements at namespace scope, and notes what each declares and uses.
class StatementReader {
 public:
  struct Scope {
    Name path = 0;
    Name innermost = 0;
    /// The names that opened it.
    Names own;
  };

  /// What each branch of an `#if` starts from.
  struct Nesting {
    std::size_t scopes = 0;
    int braces = 0;
    Name path = 0;
  };

  /// Where a token stands.
  struct Spot {
    Position position = 0;
    std::uint32_t branch = 0;
    /// The identifiers of every `#if` around it.
    const Names* conditions = nullptr;
  };

  void read(const Token& token, const Spot& spot);
  /// Makes the open statement, if there is one, depend on a condition inside it.
  void add_conditions(const Names& conditions);

  Nesting nesting() const { return {scopes_.size(), braces_, scopes_.empty() ? 0 : scopes_.back().path}; }
  void return_to(Nesting nesting);
  bool is_at_file_scope() const { return scopes_.empty() && (tokens_.empty() || may_have_ended_); }
  bool is_balanced() const { return scopes_.empty() && braces_ == 0 && !closed_too_many_; }

  std::vector<Declaration> finish();

 private:
  bool open_scope();
  std::vector<Declaration> declarations_in_block() const;
  void end_statement();

  std::vector<Scope> scopes_;
  int braces_ = 0;
  bool closed_too_many_ = false;
  /// A typedef or an initialiser goes on after a closing brace.
  bool ends_at_semicolon_ = false;
  bool has_brace_ = false;
  /// The last token is a closing brace, and the next one will tell whether the statement goes on.
  bool may_have_ended_ = false;
  /// The last statement ended at the closing brace of a class or an enum.
  bool follows_type_ = false;
  /// How many blocks that macros open are around this reader's text.
  int block_depth_ = 0;
  std::vector<Token> tokens_;
  Spot first_;
  Spot last_;
  Names conditions_;
  std::vector<Declaration> declarations_;
};

}  // namespace mb::sources
