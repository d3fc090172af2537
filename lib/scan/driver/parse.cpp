#include "scan/driver/parse.hpp"

#include <clang/Basic/DiagnosticLex.h>
#include <clang/Basic/DiagnosticSema.h>
#include <clang/Basic/TargetInfo.h>
#include <clang/Basic/Version.h>
#include <clang/Frontend/CompilerInstance.h>
#include <clang/Frontend/FrontendActions.h>
#include <clang/Frontend/MultiplexConsumer.h>
#include <clang/Frontend/Utils.h>
#include <clang/Lex/HeaderSearchOptions.h>
#include <clang/Lex/Preprocessor.h>
#include <clang/Lex/PreprocessorOptions.h>
#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "model/entry_json.hpp"
#include "scan/consumer.hpp"
#include "scan/driver/file_system.hpp"
#include "sources/paths.hpp"

#if CLANG_VERSION_MAJOR >= 22
#include <clang/Driver/CreateInvocationFromArgs.h>
#endif

namespace mb::scan {
namespace {

using sources::UnitReply;
using sources::UnitRequest;

/// What the parts of one parse share.
struct Unit {
  const UnitRequest& request;
  llvm::IntrusiveRefCntPtr<UnitFileSystem> files;
  UnitReply reply;

  /// Empty for text that is in no file of the user's.
  std::string path_of(const clang::SourceManager& sources, clang::SourceLocation place) const {
    const auto file = sources.getFileEntryRefForID(sources.getFileID(sources.getFileLoc(place)));
    if (!file || (!request.main_text.empty() && file->getName() == request.main_file)) return {};
    return files->real_path(file->getName().str());
  }
};

std::string help_for(const clang::Diagnostic& found) {
  if (found.getID() == clang::diag::err_pp_file_not_found) {
    return "check the include folders (-I) of the compile command, which `mb scan -v` shows; if the build "
           "generates this file, build first";
  }
  if (found.getID() == clang::diag::err_module_not_found) {
    return "mb cannot load C++ modules: declare the records in a file that uses #include for what they need";
  }
  return "fix this error; if your compiler accepts the code, give Clang the flag that it lacks with "
         "--extra-arg";
}

class Collector final : public clang::DiagnosticConsumer {
 public:
  explicit Collector(Unit& unit) : unit_(unit) {}

  void HandleDiagnostic(clang::DiagnosticsEngine::Level level, const clang::Diagnostic& found) override {
    DiagnosticConsumer::HandleDiagnostic(level, found);
    llvm::SmallString<128> text;
    found.FormatDiagnostic(text);
    std::vector<Diagnostic>& all = unit_.reply.diagnostics;
    constexpr std::size_t max_remarks = 6;
    if (level >= clang::DiagnosticsEngine::Error) {
      all.push_back({locate(found), text.str().str(), help_for(found)});
    } else if (level == clang::DiagnosticsEngine::Note && !all.empty() &&
               all.back().remarks.size() < max_remarks) {
      if (Location where = locate(found); !where.file.empty())
        all.back().remarks.push_back({where, text.str().str()});
    }
  }

 private:
  Location locate(const clang::Diagnostic& found) const {
    if (found.getLocation().isInvalid() || !found.hasSourceManager()) return {};
    const clang::SourceManager& sources = found.getSourceManager();
    const clang::SourceLocation place = sources.getFileLoc(found.getLocation());
    const std::string path = unit_.path_of(sources, place);
    if (path.empty()) return {};
    return {sources::name_in(unit_.request.root, path),
            static_cast<int>(sources.getSpellingLineNumber(place)),
            static_cast<int>(sources.getSpellingColumnNumber(place))};
  }

  Unit& unit_;
};

class EnteredFiles final : public clang::PPCallbacks {
 public:
  EnteredFiles(Unit& unit, const clang::SourceManager& sources) : unit_(unit), sources_(sources) {}

  void FileChanged(clang::SourceLocation place, FileChangeReason reason,
                   clang::SrcMgr::CharacteristicKind /*kind*/, clang::FileID /*previous*/) override {
    const std::string path = reason == EnterFile ? unit_.path_of(sources_, place) : "";
    if (!path.empty()) unit_.reply.files[path] = unit_.files->digests[path];
  }

 private:
  Unit& unit_;
  const clang::SourceManager& sources_;
};

/// A marked file is parsed whole, as a record may stand inside one of its functions.
class BodySkipper final : public clang::MultiplexConsumer {
 public:
  BodySkipper(std::vector<std::unique_ptr<clang::ASTConsumer>> inner, const Unit& unit,
              const clang::SourceManager& sources)
      : MultiplexConsumer(std::move(inner)), unit_(unit), sources_(sources) {}

  bool shouldSkipFunctionBody(clang::Decl* function) override {
    const clang::SourceLocation place = sources_.getExpansionLoc(function->getLocation());
    const auto [skips, added] = skipped_.try_emplace(sources_.getFileID(place));
    if (added)
      skips->second = !std::ranges::binary_search(unit_.request.marked_files, unit_.path_of(sources_, place));
    return skips->second;
  }

 private:
  const Unit& unit_;
  const clang::SourceManager& sources_;
  std::map<clang::FileID, bool> skipped_;
};

template <class Action>
class Watched : public Action {
 public:
  explicit Watched(Unit& unit) : unit_(unit) {}

 protected:
  bool BeginSourceFileAction(clang::CompilerInstance& compiler) override {
    compiler.getPreprocessor().addPPCallbacks(
        std::make_unique<EnteredFiles>(unit_, compiler.getSourceManager()));
    return Action::BeginSourceFileAction(compiler);
  }

  Unit& unit_;
};

class ReadRecords final : public Watched<clang::ASTFrontendAction> {
 public:
  using Watched::Watched;

 protected:
  std::unique_ptr<clang::ASTConsumer> CreateASTConsumer(clang::CompilerInstance& compiler,
                                                        llvm::StringRef /*file*/) override {
    std::vector<std::unique_ptr<clang::ASTConsumer>> inner;
    inner.push_back(make_entry_consumer(compiler, {unit_.request.root}, [this](UnitResult result) {
      unit_.reply.complete = result.complete;
      std::map<std::string, std::vector<Entry>> by_file;
      for (Entry& entry : result.entries) by_file[entry.where.file].push_back(std::move(entry));
      for (const auto& [name, entries] : by_file) {
        const std::string path = unit_.files->real_path(sources::joined(unit_.request.root, name));
        unit_.reply.entries[path] += format_entries(entries);
      }
      std::ranges::move(result.diagnostics, std::back_inserter(unit_.reply.diagnostics));
    }));
    return std::make_unique<BodySkipper>(std::move(inner), unit_, compiler.getSourceManager());
  }
};

class PrintMacros final : public clang::PreprocessOnlyAction {
 protected:
  void EndSourceFileAction() override {
    for (const auto& [name, state] : getCompilerInstance().getPreprocessor().macros()) {
      fmt::print("{}\n", std::string_view(name->getName()));
    }
  }
};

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
  // Clang makes errors of these, where GCC warns.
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
  invocation->getDependencyOutputOpts() = {};
  if (request.write_preamble) {
    invocation->getFrontendOpts().OutputFile = request.preamble;
    invocation->getFrontendOpts().ProgramAction = clang::frontend::GeneratePCH;
    invocation->getFrontendOpts().IncludeTimestamps = false;
    // Its text then goes into the result, whose readers need no such file.
    invocation->getPreprocessorOpts().addRemappedFile(
        request.main_file, llvm::MemoryBuffer::getMemBuffer(request.main_text, request.main_file).release());
    invocation->getLangOpts().PCHInstantiateTemplates = true;
  } else if (!request.preamble.empty()) {
    // mb has checked it by content; Clang would go by time stamps, and by flags that do not matter.
    invocation->getPreprocessorOpts().ImplicitPCHInclude = request.preamble;
    invocation->getPreprocessorOpts().DisablePCHOrModuleValidation =
        clang::DisableValidationForModuleKind::PCH;
  }
  return invocation;
}

/// False when the action failed, or Clang found an error.
bool execute(clang::FrontendAction& action, const std::shared_ptr<clang::CompilerInvocation>& invocation,
             const Unit& unit, Collector& collector) {
#if LLVM_VERSION_MAJOR >= 21
  clang::CompilerInstance compiler(invocation);
  compiler.setVirtualFileSystem(unit.files);
  compiler.createDiagnostics(&collector, false);
  compiler.createFileManager();
#else
  clang::CompilerInstance compiler;
  compiler.setInvocation(invocation);
  compiler.createDiagnostics(&collector, false);
  compiler.createFileManager(unit.files);
#endif
  return compiler.ExecuteAction(action);
}

}  // namespace

UnitReply parse_unit(const UnitRequest& request) {
  Unit unit{request, llvm::makeIntrusiveRefCnt<UnitFileSystem>(request)};
  const std::shared_ptr<clang::CompilerInvocation> invocation = invocation_for(request);
  if (!invocation) {
    return {
        .diagnostics = {{{}, "Clang cannot use the compile flags", "check the flags that were given to mb"}}};
  }
  Collector collector(unit);
  if (request.write_preamble) {
    Watched<clang::GeneratePCHAction> action(unit);
    unit.reply.complete = execute(action, invocation, unit, collector);
  } else {
    ReadRecords action(unit);
    unit.reply.complete = execute(action, invocation, unit, collector) && unit.reply.complete;
  }
  UnitReply& reply = unit.reply;
  reply.diagnostics.insert(reply.diagnostics.begin(), unit.files->problems.begin(),
                           unit.files->problems.end());
  reply.parsed = collector.getNumErrors() == 0 && unit.files->problems.empty();
  reply.complete = reply.complete && reply.parsed;
  reply.absent.assign(unit.files->absent.begin(), unit.files->absent.end());
  return std::move(reply);
}

bool print_predefined_macros(const std::vector<std::string>& flags) {
  const UnitRequest request{.root = "/", .arguments = flags, .main_file = "/<mb>", .main_text = "\n"};
  const std::shared_ptr<clang::CompilerInvocation> invocation = invocation_for(request);
  Unit unit{request, llvm::makeIntrusiveRefCnt<UnitFileSystem>(request)};
  Collector collector(unit);
  PrintMacros action;
  return invocation && execute(action, invocation, unit, collector);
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
