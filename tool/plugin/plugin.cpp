// clang++ -fplugin=mb-plugin.so -fplugin-arg-mb-out=DIR compiles as usual, and writes each unit's entries.

#include <clang/AST/ASTConsumer.h>
#include <clang/Basic/Version.h>
#include <clang/Frontend/CompilerInstance.h>
#include <clang/Frontend/FrontendPluginRegistry.h>
#include <clang/Serialization/ASTReader.h>
#include <fmt/format.h>

#include <cstdio>
#include <cstdlib>

#include "model/entry_json.hpp"
#include "project/project.hpp"
#include "scan/consumer.hpp"
#include "support/hash.hpp"
#include "support/text.hpp"

namespace mb {
namespace {

using clang::CompilerInstance;
using clang::DiagnosticsEngine;

/// A precompiled header keeps a poisoned name, which lets its users tell that it was built with the plugin.
constexpr const char* precompiled_with_plugin = "__mb_plugin_was_loaded";

/// Another major version of Clang lays out its classes differently, so even reporting through it could crash.
[[gnu::constructor(101)]] void refuse_another_clang() {
  const std::string running = clang::getClangFullVersion();
  if (running.find(fmt::format("version {}.", CLANG_VERSION_MAJOR)) != std::string::npos) return;
  fmt::print(stderr,
             "mb: error: this plugin was built for Clang {0}, and the compiler is {1}\n"
             "  help: compile with clang++-{0}, or use `mb scan`, which works with any compiler\n",
             CLANG_VERSION_MAJOR, running);
  std::_Exit(1);
}

void report(CompilerInstance& compiler, const fs::path& root, const Diagnostic& diagnostic) {
  DiagnosticsEngine& engine = compiler.getDiagnostics();
  const auto say = [&](DiagnosticsEngine::Level level, const Location& where, const std::string& text) {
    clang::SourceLocation place;
    if (where.line > 0) {
      if (const auto file = compiler.getFileManager().getOptionalFileRef((root / where.file).string())) {
        place =
            compiler.getSourceManager().translateFileLineCol(*file, where.line, std::max(where.column, 1));
      }
    }
    engine.Report(place, engine.getCustomDiagID(level, "%0")) << text;
  };
  say(diagnostic.severity == Severity::error ? DiagnosticsEngine::Error : DiagnosticsEngine::Warning,
      diagnostic.where, diagnostic.message);
  for (const Remark& remark : diagnostic.remarks) say(DiagnosticsEngine::Note, remark.where, remark.message);
  if (!diagnostic.help.empty()) say(DiagnosticsEngine::Note, {}, diagnostic.help);
}

/// Clang has dropped the attributes from a header that it precompiled without the plugin.
std::optional<Diagnostic> find_lost_attributes(CompilerInstance& compiler) {
  const auto reader = compiler.getASTReader();
  if (!reader || compiler.getPreprocessor().getIdentifierInfo(precompiled_with_plugin)->isPoisoned())
    return {};
  std::optional<Diagnostic> lost;
  for (clang::serialization::ModuleFile& precompiled : reader->getModuleManager()) {
    if (precompiled.isModule()) continue;
    reader->visitInputFiles(
        precompiled, /*IncludeSystem=*/false, /*Complain=*/false, [&](const auto& input, bool) {
          if (lost || !input.getFile()) return;
          const auto content = compiler.getFileManager().getBufferForFile(*input.getFile());
          if (!content) return;
          const llvm::StringRef text = (*content)->getBuffer();
          if (!text.contains("[[mb::") && !text.contains("mb::db") && !text.contains("[[using mb")) return;
          lost = {
              .message = fmt::format("'{}' has mb:: attributes, but '{}' was precompiled without mb's plugin",
                                     input.getFile()->getName().str(), precompiled.FileName),
              .help = "build the precompiled header with the same -fplugin flags"};
        });
  }
  return lost;
}

/// The driver's own object file, such as /tmp/main-1a2b3c.o, has a new name on every run.
bool is_temporary(const fs::path& object, const fs::path& source) {
  const std::string name = object.stem().string();
  const std::string start = source.filename().string().substr(0, source.filename().string().find('.'));
  constexpr std::size_t digits = 6;
  std::error_code ignored;
  return name.starts_with(start) && name.size() > digits && name[name.size() - digits - 1] == '-' &&
         name.find_first_not_of("0123456789abcdef", name.size() - digits) == std::string::npos &&
         fs::equivalent(object.parent_path(), fs::temp_directory_path(ignored), ignored);
}

/// Returns `main.cpp-<source>-<object>.ndjson`, with a hash of each real path. mb_add_schema() finds a unit's
/// file by the object's hash.
std::string entries_file_name(const fs::path& source, const fs::path& object) {
  const auto hash = [](const fs::path& path) {
    return sha256_hex(path.empty() ? "" : fs::weakly_canonical(fs::absolute(path)).string()).substr(0, 12);
  };
  constexpr std::size_t max_stem_bytes = 100;
  return fmt::format("{}-{}-{}.ndjson", utf8_prefix(source.filename().string(), max_stem_bytes), hash(source),
                     hash(is_temporary(object, source) ? fs::path() : object));
}

fs::path root_for(const fs::path& source) {
  fs::path root = find_root(fs::absolute(source).parent_path());
  return fs::exists(root / ".mb") || fs::exists(root / ".git") ? root : find_root(".");
}

class Plugin : public clang::PluginASTAction {
 public:
  ActionType getActionType() override { return AddBeforeMainAction; }

  bool ParseArgs(const CompilerInstance& compiler, const std::vector<std::string>& arguments) override {
    DiagnosticsEngine& engine = compiler.getDiagnostics();
    const auto fail = [&](const std::string& message) {
      engine.Report(engine.getCustomDiagID(DiagnosticsEngine::Error, "%0")) << message;
      return false;
    };
    for (llvm::StringRef argument : arguments) {
      if (argument.consume_front("out=")) {
        out_ = argument.str();
      } else if (argument.consume_front("root=")) {
        root_ = argument.str();
      } else {
        return fail(
            fmt::format("mb's plugin has no argument '{}'; it takes -fplugin-arg-mb-out=DIR and "
                        "-fplugin-arg-mb-root=DIR",
                        argument.str()));
      }
    }
    return !out_.empty() || fail("mb's plugin needs a folder for its entries; add -fplugin-arg-mb-out=DIR");
  }

  std::unique_ptr<clang::ASTConsumer> CreateASTConsumer(CompilerInstance& compiler,
                                                        llvm::StringRef input) override {
    const fs::path source = input.str();
    fs::path root;
    fs::path file;
    try {
      root = root_.empty() ? root_for(source) : fs::weakly_canonical(fs::absolute(root_));
      file = out_ / entries_file_name(source, compiler.getFrontendOpts().OutputFile);
    } catch (const fs::filesystem_error& error) {
      report(compiler, root, {.message = fmt::format("mb's plugin cannot start: {}", error.what())});
      return std::make_unique<clang::ASTConsumer>();
    }
    // Clang destroys this action before it parses, so the callback keeps its own copies.
    return scan::make_entry_consumer(
        compiler, {.root = root, .search_precompiled = true},
        [&compiler, root, file](const scan::UnitResult& result) { finish(compiler, root, file, result); });
  }

 private:
  static void finish(CompilerInstance& compiler, const fs::path& root, const fs::path& file,
                     const scan::UnitResult& result) {
    for (const Diagnostic& diagnostic : result.diagnostics) report(compiler, root, diagnostic);
    if (const auto lost = find_lost_attributes(compiler)) return report(compiler, root, *lost);
    if (compiler.getFrontendOpts().ProgramAction == clang::frontend::GeneratePCH) {
      compiler.getPreprocessor().getIdentifierInfo(precompiled_with_plugin)->setIsPoisoned();
    }
    // The unit's last good entries stay, as a missing record would look like a dropped table.
    if (!result.complete) return;
    try {
      write_atomically(file, format_entries(result.entries), Durability::cache);
    } catch (const Error& error) {
      for (const Diagnostic& diagnostic : error.diagnostics()) {
        report(compiler, root,
               {.message = fmt::format("{}: {}", diagnostic.where.file, diagnostic.message),
                .help = diagnostic.help});
      }
    }
  }

  fs::path out_;
  fs::path root_;
};

const clang::FrontendPluginRegistry::Add<Plugin> plugin("mb", "Writes the entries of [[mb::db]] records");

}  // namespace
}  // namespace mb
