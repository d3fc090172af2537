#include "scan/driver/parse.hpp"

#include <clang/Basic/TargetInfo.h>
#include <clang/Basic/Version.h>
#include <clang/Frontend/CompilerInstance.h>
#include <clang/Frontend/FrontendActions.h>
#include <clang/Frontend/Utils.h>
#include <clang/Lex/HeaderSearchOptions.h>
#include <clang/Lex/Preprocessor.h>
#include <clang/Lex/PreprocessorOptions.h>
#include <fmt/format.h>

#include <algorithm>

#include "scan/driver/readings.hpp"
#include "scan/driver/token_queries.hpp"

#if CLANG_VERSION_MAJOR >= 22
#include <clang/Driver/CreateInvocationFromArgs.h>
#endif

namespace mb::scan {
namespace {

using sources::UnitReply;
using sources::UnitRequest;

class EnteredFiles final : public clang::PPCallbacks {
 public:
  EnteredFiles(ParseContext& parse_context, const clang::SourceManager& sources)
      : parse_context_(parse_context), sources_(sources) {}

  void FileChanged(clang::SourceLocation place, FileChangeReason reason,
                   clang::SrcMgr::CharacteristicKind /*kind*/, clang::FileID /*previous*/) override {
    const std::string path = reason == EnterFile ? parse_context_.path_of(sources_, place) : "";
    if (!path.empty()) parse_context_.reply.files[path] = parse_context_.files->digests[path];
  }

 private:
  ParseContext& parse_context_;
  const clang::SourceManager& sources_;
};

template <class Action>
class LoggedAction : public Action {
 public:
  LoggedAction(ParseContext& parse_context, ErrorLog& log) : parse_context_(parse_context), log_(log) {}

 protected:
  bool BeginSourceFileAction(clang::CompilerInstance& compiler) override {
    log_.watch(compiler);
    compiler.getPreprocessor().addPPCallbacks(
        std::make_unique<EnteredFiles>(parse_context_, compiler.getSourceManager()));
    return Action::BeginSourceFileAction(compiler);
  }

  ParseContext& parse_context_;
  ErrorLog& log_;
};

class ReadRecords final : public LoggedAction<clang::ASTFrontendAction> {
 public:
  using LoggedAction::LoggedAction;

 protected:
  std::unique_ptr<clang::ASTConsumer> CreateASTConsumer(clang::CompilerInstance& compiler,
                                                        llvm::StringRef /*file*/) override {
    return make_reading_consumer(compiler, parse_context_, log_);
  }
};

std::unique_ptr<clang::FrontendAction> action_for(ParseContext& parse_context, ErrorLog& log) {
  if (!parse_context.request.queries.empty()) return make_query_action(parse_context, log);
  if (parse_context.request.write_preamble)
    return std::make_unique<LoggedAction<clang::GeneratePCHAction>>(parse_context, log);
  return std::make_unique<ReadRecords>(parse_context, log);
}

/// The driver's complaints are dropped: they are about flags of GCC's, which it then leaves out.
std::shared_ptr<clang::CompilerInvocation> invocation_for(const std::vector<std::string>& arguments) {
  std::vector<const char*> words = {"clang++", "-fsyntax-only", "--no-default-config"};
  for (const std::string& argument : arguments) words.push_back(argument.c_str());
  clang::CreateInvocationOptions options;
  options.RecoverOnError = true;
#if LLVM_VERSION_MAJOR >= 21
  static clang::DiagnosticOptions quiet;
  options.Diags = clang::CompilerInstance::createDiagnostics(*llvm::vfs::getRealFileSystem(), quiet,
                                                             new clang::IgnoringDiagConsumer);
#else
  options.Diags = clang::CompilerInstance::createDiagnostics(new clang::DiagnosticOptions,
                                                             new clang::IgnoringDiagConsumer);
#endif
  return clang::createInvocation(words, options);
}

/// Clang refuses to start on a processor that it does not know, as a newer GCC may name.
bool has_target(clang::CompilerInvocation& invocation) {
#if LLVM_VERSION_MAJOR >= 21
  clang::DiagnosticOptions quiet;
  clang::DiagnosticsEngine ignored(clang::DiagnosticIDs::create(), quiet, new clang::IgnoringDiagConsumer);
  clang::TargetOptions options = invocation.getTargetOpts();
#else
  clang::DiagnosticsEngine ignored(new clang::DiagnosticIDs, new clang::DiagnosticOptions,
                                   new clang::IgnoringDiagConsumer);
  const auto options = std::make_shared<clang::TargetOptions>(invocation.getTargetOpts());
#endif
  return std::unique_ptr<clang::TargetInfo>(clang::TargetInfo::CreateTargetInfo(ignored, options)) != nullptr;
}

std::shared_ptr<clang::CompilerInvocation> invocation_for(const UnitRequest& request) {
  // Clang treats these diagnostics as errors, where GCC warns.
  std::vector<std::string> arguments = {"-w", "-Wno-everything", "-fno-spell-checking",
                                        "-fsized-deallocation"};
  // GCC's omp.h gives this attribute arguments, which Clang refuses.
  arguments.emplace_back("-D__malloc__(...)=__malloc__");
  arguments.insert(arguments.end(), request.arguments.begin(), request.arguments.end());
  arguments.insert(arguments.end(), {"-x", request.write_preamble ? "c++-header" : "c++", request.main_file});
  std::shared_ptr<clang::CompilerInvocation> invocation = invocation_for(arguments);
  for (const char* unknown : {"-m", "--target="}) {
    if (invocation && has_target(*invocation)) break;
    std::erase_if(arguments, [&](const std::string& word) { return word.starts_with(unknown); });
    invocation = invocation_for(arguments);
  }
  if (!invocation) return nullptr;

  invocation->getFrontendOpts().SkipFunctionBodies = true;
  invocation->getDiagnosticOpts().ShowCarets = false;
  // At Clang's usual limit, the errors of one header would hide those of the others in its unit.
  constexpr unsigned max_errors = 500;
  invocation->getDiagnosticOpts().ErrorLimit = max_errors;
  invocation->getDependencyOutputOpts() = {};
  if (request.write_preamble) {
    invocation->getFrontendOpts().OutputFile = request.preamble;
    invocation->getFrontendOpts().ProgramAction = clang::frontend::GeneratePCH;
    invocation->getFrontendOpts().IncludeTimestamps = false;
    // The main file's text then goes into the preamble, whose readers need no such file.
    invocation->getPreprocessorOpts().addRemappedFile(
        request.main_file, llvm::MemoryBuffer::getMemBuffer(request.main_text, request.main_file).release());
    invocation->getLangOpts().PCHInstantiateTemplates = true;
  } else if (!request.preamble.empty()) {
    // mb has checked the preamble by content. Clang would go by time stamps, and by flags that do not matter.
    invocation->getPreprocessorOpts().ImplicitPCHInclude = request.preamble;
    invocation->getPreprocessorOpts().DisablePCHOrModuleValidation =
        clang::DisableValidationForModuleKind::PCH;
  }
  return invocation;
}

void execute(const std::shared_ptr<clang::CompilerInvocation>& invocation, ParseContext& parse_context,
             ErrorLog& log) {
#if LLVM_VERSION_MAJOR >= 21
  clang::CompilerInstance compiler(invocation);
  compiler.setVirtualFileSystem(parse_context.files);
  compiler.createDiagnostics(&log, false);
  compiler.createFileManager();
#else
  clang::CompilerInstance compiler;
  compiler.setInvocation(invocation);
  compiler.createDiagnostics(&log, false);
  compiler.createFileManager(parse_context.files);
#endif
  compiler.ExecuteAction(*action_for(parse_context, log));
}

}  // namespace

UnitReply parse_unit(const UnitRequest& request) {
  ParseContext parse_context{request, llvm::makeIntrusiveRefCnt<UnitFileSystem>(request)};
  const std::shared_ptr<clang::CompilerInvocation> invocation = invocation_for(request);
  if (!invocation) {
    return {.errors = {{{}, "Clang cannot use the compile flags", "check the flags that were given to mb"}}};
  }
  ErrorLog log(parse_context);
  execute(invocation, parse_context, log);
  UnitReply& reply = parse_context.reply;
  reply.errors = parse_context.files->problems;
  // A file that cannot be read has no place in the unit, so it spoils every record.
  if (!reply.errors.empty()) {
    for (auto& [path, reading] : reply.readings) reading = {.diagnostics = reply.errors};
  }
  constexpr std::size_t max_errors = 20;
  for (const ClangError& error : log.errors) {
    if (reply.errors.size() < max_errors) reply.errors.push_back(error.diagnostic);
  }
  reply.absent.assign(parse_context.files->absent.begin(), parse_context.files->absent.end());
  return std::move(reply);
}

bool print_search_path(const std::vector<std::string>& flags) {
  std::vector<std::string> arguments = flags;
  std::erase_if(arguments, [](const std::string& word) { return word == "-v" || word == "-E"; });
  arguments.insert(arguments.end(), {"-ccc-install-dir", MB_LLVM_BINDIR});
  const std::shared_ptr<clang::CompilerInvocation> invocation = invocation_for(arguments);
  if (!invocation) return false;
  fmt::print("Target: {}\n#include <...> search starts here:\n", invocation->getTargetOpts().Triple);
  for (const auto& folder : invocation->getHeaderSearchOpts().UserEntries) fmt::print(" {}\n", folder.Path);
  fmt::print("End of search list.\n");
  return true;
}

}  // namespace mb::scan
