#include "scan/driver/errors.hpp"

#include <clang/Basic/DiagnosticLex.h>
#include <clang/Basic/DiagnosticSema.h>
#include <clang/Lex/Preprocessor.h>
#include <clang/Sema/Sema.h>
#include <fmt/format.h>

#include <algorithm>

#include "model/generated_headers.hpp"
#include "sources/paths.hpp"

namespace mb::scan {
namespace {

using namespace clang;

constexpr const char* help_for_missing_header =
    "check the include folders (-I) of the compile command, which `mb scan -v` shows; if the build "
    "generates this file, build first";

std::string help_for(unsigned id) {
  if (id == diag::err_pp_file_not_found) return help_for_missing_header;
  if (id == diag::err_module_not_found) {
    return "mb cannot load C++ modules: declare the records in a file that uses #include for what they need";
  }
  return "fix this error; if your compiler accepts the code, give Clang the flag that it lacks with "
         "--extra-arg";
}

/// Each of these messages starts by quoting the name.
std::string undeclared_in(unsigned id, StringRef message) {
  const bool is_lookup = llvm::is_contained<unsigned>(
      {diag::err_unknown_typename, diag::err_undeclared_var_use, diag::err_no_template, diag::err_no_member,
       diag::err_typename_nested_not_found, diag::err_no_member_template},
      id);
  return is_lookup ? message.split('\'').second.split('\'').first.str() : "";
}

}  // namespace

class ErrorLog::MissingHeaders final : public PPCallbacks {
 public:
  explicit MissingHeaders(ErrorLog& log) : log_(log) {}

  bool FileNotFound(StringRef name) override {
    Preprocessor& preprocessor = log_.compiler_->getPreprocessor();
    const SourceManager& sources = preprocessor.getSourceManager();
    // The lexer has passed the end of the directive.
    auto& lexer = *static_cast<Lexer*>(preprocessor.getCurrentFileLexer());
    const auto [file, offset] = sources.getDecomposedLoc(lexer.getSourceLocation());
    const StringRef before = sources.getBufferData(file).take_front(offset).rtrim();
    const std::size_t line = before.find_last_of("\r\n") + 1;
    const std::size_t spelled = before.find(name, line);
    const SourceLocation where = sources.getComposedLoc(
        file, static_cast<unsigned>(spelled != StringRef::npos && spelled > line ? spelled - 1 : line));
    log_.errors.push_back(
        {{log_.locate(where), fmt::format("'{}' file not found", name.str()), help_for_missing_header},
         where,
         where,
         {},
         true,
         sources::is_generated_code(name),
         may_name_generated_header(name)});
    log_.lacks_generated_ = log_.lacks_generated_ || log_.errors.back().follows_generated;
    log_.takes_notes_ = false;
    return true;
  }

 private:
  ErrorLog& log_;
};

void ErrorLog::watch(CompilerInstance& compiler) {
  compiler_ = &compiler;
  compiler.getPreprocessor().addPPCallbacks(std::make_unique<MissingHeaders>(*this));
}

Location ErrorLog::locate(SourceLocation where) const {
  if (where.isInvalid() || compiler_ == nullptr) return {};
  const SourceManager& sources = compiler_->getSourceManager();
  const SourceLocation place = sources.getFileLoc(where);
  const std::string& path = parse_context_.path_of(sources, place);
  if (path.empty()) return {};
  return {sources::name_in(parse_context_.request.root, path),
          static_cast<int>(sources.getSpellingLineNumber(place)),
          static_cast<int>(sources.getSpellingColumnNumber(place))};
}

void ErrorLog::HandleDiagnostic(DiagnosticsEngine::Level level, const clang::Diagnostic& found) {
  DiagnosticConsumer::HandleDiagnostic(level, found);
  llvm::SmallString<128> text;
  found.FormatDiagnostic(text);
  const SourceLocation where = found.getLocation();
  if (level == DiagnosticsEngine::Note) {
    constexpr std::size_t max_remarks = 6;
    if (!takes_notes_ || errors.back().diagnostic.remarks.size() >= max_remarks) return;
    if (Location place = locate(where); !place.file.empty())
      errors.back().diagnostic.remarks.push_back({place, text.str().str()});
    return;
  }
  takes_notes_ = level >= DiagnosticsEngine::Error;
  if (!takes_notes_) return;
  SourceLocation cause = where;
  if (compiler_ != nullptr && compiler_->hasSema() && !compiler_->getSema().CodeSynthesisContexts.empty())
    cause = compiler_->getSema().CodeSynthesisContexts.front().PointOfInstantiation;
  errors.push_back({{locate(where), text.str().str(), help_for(found.getID())},
                    where,
                    cause,
                    undeclared_in(found.getID(), text)});
  if (!lacks_generated_) return;
  errors.back().follows_generated = true;
  errors.back().diagnostic.help +=
      "\na scan does not read the headers of `mb export cpp`, so include what a record needs from its own "
      "header";
}

std::vector<const ClangError*> ErrorLog::up_to(SourceLocation end) const {
  const SourceManager& sources = compiler_->getSourceManager();
  std::vector<const ClangError*> found;
  for (const ClangError& error : errors) {
    if (error.follows_generated && error.where.isValid()) continue;
    if (error.cause.isInvalid() ||
        !sources.isBeforeInTranslationUnit(end, sources.getExpansionLoc(error.cause)))
      found.push_back(&error);
  }
  if (std::ranges::all_of(found, &ClangError::is_harmless)) found.clear();
  return found;
}

}  // namespace mb::scan
