#include "scan/consumer.hpp"

#include <clang/AST/ASTConsumer.h>
#include <clang/Frontend/CompilerInstance.h>

#include <algorithm>
#include <set>

#include "scan/marked_declarations.hpp"

namespace mb::scan {
namespace {

using namespace clang;

void find_precompiled(const DeclContext& scope, llvm::SetVector<Decl*>& found) {
  for (Decl* decl : scope.decls()) {
    if (const auto* generic = dyn_cast<TemplateDecl>(decl)) decl = generic->getTemplatedDecl();
    if (decl == nullptr || decl->isImplicit()) continue;
    const auto* bound = dyn_cast<CXXRecordDecl>(decl);
    if (bound != nullptr && bound->getTemplateInstantiationPattern() != nullptr) continue;
    if (decl->isFromASTFile() && decl->hasAttr<StoredAttribute>()) found.insert(decl);
    const auto* space = dyn_cast<NamespaceDecl>(decl);
    if (space != nullptr && (space->isStdNamespace() || space->getName().starts_with("__"))) continue;
    if (isa<NamespaceDecl, LinkageSpecDecl, ExportDecl, CXXRecordDecl>(decl)) {
      find_precompiled(*cast<DeclContext>(decl), found);
    }
  }
}

class EntryConsumer : public ASTConsumer {
 public:
  EntryConsumer(CompilerInstance& compiler, UnitOptions options, std::function<void(UnitResult)> deliver)
      : compiler_(compiler),
        options_(std::move(options)),
        deliver_(std::move(deliver)),
        log_(watch_attributes(compiler.getPreprocessor())) {}

  void HandleTranslationUnit(ASTContext& context) override {
    Unit unit(compiler_.getSema(), options_.root);
    UnitResult result;
    // A declaration that several records share is read once for each.
    std::set<Diagnostic> found;
    for (const AttributeOccurrence& occurrence : log_->occurrences) {
      if (auto stray = report_stray(unit, occurrence, !clang_failed())) found.insert(std::move(*stray));
    }
    llvm::DenseSet<const Decl*> seen;
    for (Decl* decl : marked_declarations(context)) {
      const bool is_repeat = !decl->isInvalidDecl() && !seen.insert(decl->getCanonicalDecl()).second;
      MarkedDeclaration read = read_marked(unit, *decl, is_repeat);
      std::ranges::move(read.entries, std::back_inserter(result.entries));
      found.insert(read.diagnostics.begin(), read.diagnostics.end());
    }
    result.diagnostics.assign(found.begin(), found.end());
    result.complete =
        !clang_failed() && std::ranges::count(found, Severity::error, &Diagnostic::severity) == 0;
    if (!result.complete) result.entries.clear();
    deliver_(std::move(result));
  }

 private:
  bool clang_failed() const { return compiler_.getDiagnostics().hasErrorOccurred(); }

  llvm::SetVector<Decl*> marked_declarations(const ASTContext& context) const {
    // After a missing header, what Clang made of the rest says nothing about the user's types.
    if (compiler_.getDiagnostics().hasFatalErrorOccurred()) return {};
    llvm::SetVector<Decl*> marked = log_->declarations;
    if (options_.search_precompiled && context.getExternalSource() != nullptr) {
      find_precompiled(*context.getTranslationUnitDecl(), marked);
    }
    return marked;
  }

  CompilerInstance& compiler_;
  UnitOptions options_;
  std::function<void(UnitResult)> deliver_;
  std::shared_ptr<AttributeLog> log_;
};

}  // namespace

std::unique_ptr<ASTConsumer> make_entry_consumer(CompilerInstance& compiler, UnitOptions options,
                                                 std::function<void(UnitResult)> deliver) {
  return std::make_unique<EntryConsumer>(compiler, std::move(options), std::move(deliver));
}

}  // namespace mb::scan
