#include "scan/unit.hpp"

#include <clang/Basic/FileManager.h>
#include <clang/Lex/Lexer.h>

#include "support/encoding.hpp"
#include "support/text.hpp"

namespace mb::scan {
namespace {

using namespace clang;

/// Clang gives up on a comment when `;{}#@` stands between it and the name, even inside an attribute's
/// string.
const RawComment* comment_before_attributes(const Decl& decl) {
  const ASTContext& context = decl.getASTContext();
  const SourceManager& sources = context.getSourceManager();
  const auto [file, name_offset] = sources.getDecomposedExpansionLoc(decl.getLocation());
  const auto* comments = context.Comments.getCommentsInFile(file);
  if (comments == nullptr) return nullptr;
  const auto after = comments->lower_bound(name_offset);
  if (after == comments->begin()) return nullptr;
  RawComment* comment = std::prev(after)->second;
  if (comment->isTrailingComment()) return nullptr;

  const StringRef text = sources.getBufferData(file);
  Lexer lexer(sources.getLocForStartOfFile(file), context.getLangOpts(), text.begin(),
              text.begin() + context.Comments.getCommentEndOffset(comment), text.end());
  for (Token token; !lexer.LexFromRawLexer(token);) {
    if (sources.getFileOffset(token.getLocation()) >= name_offset) return comment;
    if (token.isOneOf(tok::semi, tok::l_brace, tok::r_brace, tok::hash)) break;
  }
  return nullptr;
}

/// Bytes that are not UTF-8 are taken as Latin-1.
std::string as_utf8(std::string_view text) {
  std::string result;
  while (!text.empty()) {
    const CodePoint next = first_code_point(text);
    const char32_t code = next.bytes > 0 ? next.code : static_cast<unsigned char>(text[0]);
    if (code != '\r' && code != 0) append_utf8(result, code);
    text.remove_prefix(std::max<std::size_t>(next.bytes, 1));
  }
  return result;
}

}  // namespace

const std::string& Unit::file_name(FileID file) {
  const auto [known, is_new] = file_names_.try_emplace(file);
  const OptionalFileEntryRef entry = context.getSourceManager().getFileEntryRefForID(file);
  if (!is_new || !entry) return known->second;

  llvm::SmallString<256> absolute(entry->getName());
  context.getSourceManager().getFileManager().makeAbsolutePath(absolute);
  const fs::path written = fs::path(absolute.str().str()).lexically_normal();
  std::error_code failure;
  fs::path real = fs::weakly_canonical(absolute.str().str(), failure);
  if (failure) real = written;
  // A link below the root to a file outside it still belongs to the project.
  for (const fs::path& path : {real, written}) {
    const fs::path relative = path.lexically_relative(root_);
    if (!relative.empty() && *relative.begin() != "..") return known->second = relative.string();
  }
  return known->second = real.string();
}

Location Unit::locate(SourceLocation where) {
  if (where.isInvalid()) return {};
  const SourceManager& sources = context.getSourceManager();
  const auto [file, offset] = sources.getDecomposedLoc(sources.getFileLoc(where));
  Location location{file_name(file), static_cast<int>(sources.getLineNumber(file, offset)),
                    static_cast<int>(sources.getColumnNumber(file, offset))};
  constexpr StringRef byte_order_mark = "\xEF\xBB\xBF";
  if (location.line == 1 && sources.getBufferData(file).starts_with(byte_order_mark)) {
    location.column -= static_cast<int>(byte_order_mark.size());
  }
  return location;
}

std::string doc_comment(const Decl& decl) {
  const Decl* written = &decl;
  if (const auto* record = dyn_cast<CXXRecordDecl>(&decl)) {
    if (const CXXRecordDecl* pattern = record->getTemplateInstantiationPattern()) written = pattern;
  }
  ASTContext& context = decl.getASTContext();
  const RawComment* comment = context.getRawCommentForDeclNoCache(written);
  if (comment == nullptr && written->hasAttrs()) comment = comment_before_attributes(*written);
  if (comment == nullptr || !comment->isDocumentation()) return {};
  std::vector<std::string> lines =
      split(as_utf8(comment->getFormattedText(context.getSourceManager(), context.getDiagnostics())), '\n');
  for (std::string& line : lines) line.erase(line.find_last_not_of(" \t") + 1);
  return std::string(trim(join(lines, "\n")));
}

}  // namespace mb::scan
