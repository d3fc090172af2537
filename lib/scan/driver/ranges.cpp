#include "scan/driver/ranges.hpp"

#include <clang/Lex/Lexer.h>

#include <algorithm>

namespace mb::scan {
namespace {

using namespace clang;
using sources::UsedRange;

/// Reads the tokens of a file as they are written, whatever the preprocessor made of them.
class RawTokens {
 public:
  RawTokens(const ASTContext& context, FileID file, unsigned offset)
      : sources_(context.getSourceManager()),
        text_(sources_.getBufferData(file)),
        lexer_(sources_.getLocForStartOfFile(file), context.getLangOpts(), text_.begin(),
               text_.begin() + offset, text_.end()) {
    next();
  }

  void next() { lexer_.LexFromRawLexer(token); }
  unsigned offset() const { return sources_.getFileOffset(token.getLocation()); }
  bool is_before(unsigned limit) const { return token.isNot(tok::eof) && offset() < limit; }

  /// Passes over a member function. It stops at a directive outside the body, which may hide a field.
  void skip_function(unsigned limit) {
    for (int depth = 0; is_before(limit) && (depth > 0 || token.isNot(tok::hash));) {
      const bool closes = token.is(tok::r_brace) && --depth == 0;
      const bool ends = token.is(tok::semi) && depth == 0;
      if (token.is(tok::l_brace)) ++depth;
      next();
      if (ends || (closes && !token.isOneOf(tok::comma, tok::l_brace))) return;
    }
  }

  Token token{};

 private:
  const SourceManager& sources_;
  StringRef text_;
  Lexer lexer_;
};

class RangeList {
 public:
  RangeList(const ASTContext& context, ParseContext& parse_context)
      : context_(context), sources_(context.getSourceManager()), parse_context_(parse_context) {}

  void add(const UsedDeclaration& used) {
    if (used.range.isInvalid()) return;
    const CharSourceRange range = sources_.getExpansionRange(used.range);
    const auto [file, begin] = sources_.getDecomposedLoc(range.getBegin());
    const auto [last_file, last] = sources_.getDecomposedLoc(range.getEnd());
    if (parse_context_.path_of(sources_, file).empty()) return;
    std::map<unsigned, unsigned> functions;
    for (const SourceRange& function : used.functions) {
      const auto [start_file, start] = sources_.getDecomposedLoc(function.getBegin());
      const auto [next_file, next] = sources_.getDecomposedExpansionLoc(function.getEnd());
      if (start_file == file && next_file == file) functions[start] = next;
    }
    // A declaration that ends in another file takes the rest of this one.
    const unsigned limit = last_file == file ? std::max(begin, last) + 1 : sources_.getFileIDSize(file);
    RawTokens tokens(context_, file, begin);
    while (tokens.is_before(limit)) {
      UsedRange piece{.begin = tokens.offset(), .is_optional = used.is_optional};
      bool is_open = false;
      for (; tokens.is_before(limit) && !functions.contains(tokens.offset()); tokens.next()) {
        take(tokens, piece);
        is_open = begin != last && !tokens.token.isOneOf(tok::l_brace, tok::r_brace, tok::semi);
      }
      // What follows a declarator on its line may be a macro that hides an attribute.
      for (; is_open && !tokens.is_before(limit) && is_trailing(tokens.token); tokens.next())
        take(tokens, piece);
      keep(file, std::move(piece));
      if (auto function =
              tokens.is_before(limit) ? functions.extract(tokens.offset()) : decltype(functions)::node_type())
        tokens.skip_function(function.mapped());
    }
  }

  std::vector<UsedRange> finish() {
    const auto order = [](const UsedRange& range) {
      return std::tie(range.file, range.is_optional, range.begin, range.end);
    };
    std::ranges::sort(ranges_, {}, order);
    std::vector<UsedRange> joined;
    for (UsedRange& range : ranges_) {
      if (joined.empty() || joined.back().file != range.file ||
          joined.back().is_optional != range.is_optional || joined.back().end < range.begin) {
        joined.push_back(std::move(range));
        continue;
      }
      UsedRange& last = joined.back();
      last.end = std::max(last.end, range.end);
      last.last_line = std::max(last.last_line, range.last_line);
      last.words.insert(last.words.end(), range.words.begin(), range.words.end());
    }
    for (UsedRange& range : joined) sources::sort_hashes(range.words);
    return joined;
  }

 private:
  static bool is_trailing(const Token& token) {
    return !token.isAtStartOfLine() && !token.isOneOf(tok::eof, tok::semi, tok::l_brace, tok::r_brace);
  }

  void take(const RawTokens& tokens, UsedRange& piece) const {
    piece.end = tokens.offset() + tokens.token.getLength();
    if (tokens.token.isNot(tok::raw_identifier)) return;
    piece.words.push_back(
        sources::hash_of(Lexer::getSpelling(tokens.token, sources_, context_.getLangOpts())));
  }

  void keep(FileID file, UsedRange piece) {
    if (piece.end <= piece.begin) return;
    piece.file = parse_context_.path_of(sources_, file);
    piece.first_line = sources_.getLineNumber(file, piece.begin);
    piece.last_line = sources_.getLineNumber(file, piece.end - 1);
    ranges_.push_back(std::move(piece));
  }

  const ASTContext& context_;
  const SourceManager& sources_;
  ParseContext& parse_context_;
  std::vector<UsedRange> ranges_;
};

}  // namespace

std::vector<UsedRange> ranges_of(const std::vector<UsedDeclaration>& declarations, const ASTContext& context,
                                 ParseContext& parse_context) {
  RangeList list(context, parse_context);
  for (const UsedDeclaration& used : declarations) list.add(used);
  return list.finish();
}

}  // namespace mb::scan
