#include "scan/driver/token_queries.hpp"

#include <clang/Basic/TargetInfo.h>
#include <clang/Basic/Version.h>
#include <clang/Lex/DependencyDirectivesScanner.h>
#include <clang/Lex/Preprocessor.h>
#include <clang/Lex/PreprocessorOptions.h>

#include <algorithm>
#include <set>

namespace mb::scan {
namespace {

using namespace clang;
using sources::combine;
using sources::Hash;
using sources::hash_of;
namespace directives = dependency_directives_scan;
using Directives = std::optional<ArrayRef<directives::Directive>>;

struct SeenToken {
  unsigned offset = 0;
  Hash spelling = 0;
};

/// Gives Clang the directives of the files that are not wanted whole.
class DirectiveStore {
 public:
  DirectiveStore(ParseContext& parse_context, const std::set<std::string>& whole, SourceManager& sources)
      : parse_context_(parse_context), whole_(whole), sources_(sources) {}

  Directives of(FileEntryRef file) {
    const auto [known, added] = files_.try_emplace(&file.getFileEntry());
    Scanned& scanned = known->second;
    if (added && !whole_.contains(parse_context_.files->real_path(file.getName().str()))) {
      const auto buffer = sources_.getMemoryBufferForFileOrNone(file);
      scanned.is_usable =
          buffer && !scanSourceForDependencyDirectives(buffer->getBuffer(), scanned.tokens, scanned.list);
    }
    return scanned.is_usable ? Directives(scanned.list) : std::nullopt;
  }

 private:
  struct Scanned {
    SmallVector<directives::Token, 0> tokens;
    SmallVector<directives::Directive, 0> list;
    bool is_usable = false;
  };

  ParseContext& parse_context_;
  const std::set<std::string>& whole_;
  SourceManager& sources_;
  std::map<const FileEntry*, Scanned> files_;
};

#if CLANG_VERSION_MAJOR >= 21
class DirectiveGetter final : public DependencyDirectivesGetter {
 public:
  explicit DirectiveGetter(DirectiveStore& store) : store_(store) {}
  std::unique_ptr<DependencyDirectivesGetter> cloneFor(FileManager& /*files*/) override {
    return std::make_unique<DirectiveGetter>(store_);
  }
  Directives operator()(FileEntryRef file) override { return store_.of(file); }

 private:
  DirectiveStore& store_;
};
#endif

/// Notes each pass through a file, and what is skipped on it.
class FilePassRecorder final : public PPCallbacks {
 public:
  FilePassRecorder(ParseContext& parse_context, const SourceManager& sources,
                   std::map<std::string, FileID>& last)
      : parse_context_(parse_context), sources_(sources), last_(last) {}

  void FileChanged(SourceLocation place, FileChangeReason reason, SrcMgr::CharacteristicKind /*kind*/,
                   FileID /*previous*/) override {
    if (reason != EnterFile) return;
    const std::string& path = parse_context_.path_of(sources_, place);
    last_[path] = sources_.getFileID(place);
    numbers_[last_[path]] = parse_context_.reply.skipped[path].size();
    parse_context_.reply.skipped[path].emplace_back();
  }

  void SourceRangeSkipped(SourceRange range, SourceLocation end) override {
    const FileID file = sources_.getFileID(end);
    if (!numbers_.contains(file)) return;
    parse_context_.reply.skipped[parse_context_.path_of(sources_, file)][numbers_[file]].emplace_back(
        sources_.getSpellingLineNumber(range.getBegin()), sources_.getSpellingLineNumber(end));
  }

 private:
  ParseContext& parse_context_;
  const SourceManager& sources_;
  std::map<std::string, FileID>& last_;
  std::map<FileID, std::size_t> numbers_;
};

/// Hashes what, beside the tokens, decides the width of a type or the value of a constant.
Hash target_facts(const CompilerInstance& compiler) {
  const TargetInfo& target = compiler.getTarget();
  const LangOptions& language = compiler.getLangOpts();
  return combine(0, target.getLongWidth(), target.getPointerWidth(LangAS::Default), target.getWCharWidth(),
                 target.getLongDoubleWidth(), language.CharIsSigned, language.ShortEnums, language.Char8,
                 language.PackStruct);
}

/// An export macro is one thing where its library is built and another where it is used, and no record
/// depends on which.
void drop_visibility(std::vector<SeenToken>& tokens) {
  static const std::vector<std::vector<std::string_view>> patterns = {
      {"__attribute__", "(", "(", "visibility", "(", "", ")", ")", ")"},
      {"__attribute__", "(", "(", "__visibility__", "(", "", ")", ")", ")"},
      {"[", "[", "gnu", "::", "visibility", "(", "", ")", "]", "]"},
      {"__declspec", "(", "dllexport", ")"},
      {"__declspec", "(", "dllimport", ")"}};
  const auto matches = [](const SeenToken& token, std::string_view wanted) {
    return wanted.empty() || token.spelling == hash_of(wanted);
  };
  std::vector<SeenToken> kept;
  for (ArrayRef<SeenToken> rest = tokens; !rest.empty();) {
    const auto pattern = std::ranges::find_if(patterns, [&](const auto& words) {
      return std::ranges::equal(rest.take_front(words.size()), words, matches);
    });
    if (pattern == patterns.end()) kept.push_back(rest.front());
    rest = rest.drop_front(pattern == patterns.end() ? 1 : pattern->size());
  }
  tokens = std::move(kept);
}

class QueryAction final : public PreprocessorFrontendAction {
 public:
  QueryAction(ParseContext& parse_context, ErrorLog& log) : parse_context_(parse_context), log_(log) {
    for (const sources::TokenQuery& query : parse_context.request.queries) {
      for (const sources::UsedRange& range : query.ranges) whole_.insert(range.file);
    }
  }

 protected:
  void ExecuteAction() override {
    CompilerInstance& compiler = getCompilerInstance();
    Preprocessor& preprocessor = compiler.getPreprocessor();
    SourceManager& sources = compiler.getSourceManager();
    DirectiveStore store(parse_context_, whole_, sources);
#if CLANG_VERSION_MAJOR >= 21
    DirectiveGetter getter(store);
    preprocessor.setDependencyDirectivesGetter(getter);
#else
    preprocessor.getPreprocessorOpts().DependencyDirectivesForFile = [&](FileEntryRef file) {
      return store.of(file);
    };
#endif
    log_.watch(compiler);
    preprocessor.addPPCallbacks(std::make_unique<FilePassRecorder>(parse_context_, sources, last_passes_));
    preprocessor.IgnorePragmas();
    preprocessor.EnterMainSourceFile();
    SmallString<64> buffer;
    Token token{};
    for (preprocessor.Lex(token); token.isNot(tok::eof); preprocessor.Lex(token)) {
      if (token.isAnnotation()) continue;
      const auto [file, offset] = sources.getDecomposedExpansionLoc(token.getLocation());
      tokens_[parse_context_.path_of(sources, file)].push_back(
          {offset, hash_of(preprocessor.getSpelling(token, buffer))});
    }
    for (auto& [path, tokens] : tokens_) drop_visibility(tokens);
    for (const sources::TokenQuery& query : parse_context_.request.queries)
      parse_context_.reply.answers.push_back(answer(query));
  }

 private:
  sources::TokenAnswer answer(const sources::TokenQuery& query) {
    const auto pass = last_passes_.find(query.marked_file);
    if (pass == last_passes_.end()) return {};
    const auto may_define = [](const ClangError* error) {
      return error->is_missing_header && !error->is_harmless;
    };
    Hash digest = target_facts(getCompilerInstance());
    for (const sources::UsedRange& range : query.ranges) {
      digest = combine(digest, range.begin);
      for (const SeenToken& token : tokens_[range.file]) {
        if (range.begin <= token.offset && token.offset < range.end) digest = combine(digest, token.spelling);
      }
    }
    return {true, std::ranges::any_of(log_.up_to(end_of_uses(query, pass->second)), may_define), digest};
  }

  /// Returns the end of the last range in the marked file.
  SourceLocation end_of_uses(const sources::TokenQuery& query, FileID file) const {
    const SourceManager& sources = getCompilerInstance().getSourceManager();
    unsigned last = 0;
    for (const sources::UsedRange& range : query.ranges) {
      if (range.file == query.marked_file) last = std::max(last, range.end);
    }
    return sources.getComposedLoc(file, std::min(last, sources.getFileIDSize(file)));
  }

  ParseContext& parse_context_;
  ErrorLog& log_;
  std::set<std::string> whole_;
  std::map<std::string, FileID> last_passes_;
  std::map<std::string, std::vector<SeenToken>> tokens_;
};

}  // namespace

std::unique_ptr<FrontendAction> make_query_action(ParseContext& parse_context, ErrorLog& log) {
  return std::make_unique<QueryAction>(parse_context, log);
}

}  // namespace mb::scan
