#include "scan/consumer.hpp"

#include <clang/AST/ASTConsumer.h>
#include <clang/Frontend/CompilerInstance.h>
#include <fmt/format.h>

#include <algorithm>

#include "scan/attributes.hpp"
#include "scan/marks.hpp"
#include "scan/records.hpp"
#include "scan/vocabulary.hpp"

namespace mb::scan {
namespace {

using namespace clang;

/// Reports the attributes that never reached a declaration.
void report_strays(Unit& unit, const AttributeLog& log, bool parsed) {
  for (const Sighting& sighting : log.sightings) {
    if (sighting.attached) continue;
    const Location where = unit.locate(sighting.where);
    if (!is_attribute(sighting.name)) {
      unit.diagnostics.error(where, fmt::format("unknown attribute 'mb::{}'", sighting.name),
                             help_for_unknown(sighting.name));
    } else if (!sighting.before_keyword.empty()) {
      unit.diagnostics.error(
          where,
          fmt::format("'mb::{}' stands before '{}', where it marks nothing", sighting.name,
                      sighting.before_keyword),
          fmt::format("put it just before the name, as in: {}{} [[mb::{}]] Name", sighting.before_keyword,
                      sighting.before_keyword == "enum" ? " class" : "", sighting.name));
    } else if (sighting.after_type) {
      unit.diagnostics.error(
          where, fmt::format("'mb::{}' stands after the type, where it marks nothing", sighting.name),
          "put it at the start of the declaration");
    } else if (parsed) {
      // After a parse error Clang may have skipped it, and has said more than we could.
      unit.diagnostics.error(
          where,
          fmt::format("'mb::{}' cannot stand here: mb reads nothing inside a function or an expression",
                      sighting.name),
          fmt::format("put it on {} outside any function; a local class cannot be a record",
                      places_of(sighting.name)));
    }
  }
}

/// A member function's later declarations are seen by some units and not by others.
void report_late_marks(Unit& unit, const Decl& decl) {
  if (!isa<CXXMethodDecl>(decl) || decl.isFirstDecl()) return;
  for (const auto* attribute : decl.specific_attrs<StoredAttribute>()) {
    const std::string_view name = attribute_name(*attribute);
    if (name != "query" && name != "join") continue;
    unit.diagnostics.error(unit.locate(attribute->getLocation()),
                           fmt::format("'mb::{}' cannot stand on a definition outside the class", name),
                           "put it on the function's declaration in the class");
  }
}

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
    // Clang is built without exceptions, so none may leave this function.
    try {
      report_strays(unit, *log_, !clang_failed());
      // After a missing header, what Clang made of the rest says nothing about the user's types.
      if (!compiler_.getDiagnostics().hasFatalErrorOccurred()) result.entries = read_entries(unit, context);
    } catch (const Error& error) {
      for (const Diagnostic& diagnostic : error.diagnostics()) unit.diagnostics.add(diagnostic);
    }
    // A declaration that several records share is read once for each.
    result.diagnostics = unit.diagnostics.all();
    std::ranges::sort(result.diagnostics);
    result.diagnostics.erase(std::unique(result.diagnostics.begin(), result.diagnostics.end()),
                             result.diagnostics.end());
    result.complete = !clang_failed() && !unit.diagnostics.failed();
    if (!result.complete) result.entries.clear();
    deliver_(std::move(result));
  }

 private:
  bool clang_failed() const { return compiler_.getDiagnostics().hasErrorOccurred(); }

  std::vector<Entry> read_entries(Unit& unit, ASTContext& context) {
    llvm::SetVector<Decl*> marked = log_->declarations;
    if (options_.search_precompiled && context.getExternalSource() != nullptr) {
      find_precompiled(*context.getTranslationUnitDecl(), marked);
    }
    std::vector<Entry> entries;
    llvm::DenseSet<const Decl*> seen;
    for (Decl* decl : marked) {
      report_late_marks(unit, *decl);
      if (decl->isInvalidDecl() || !seen.insert(decl->getCanonicalDecl()).second) continue;
      read_marks(unit, *decl);
      if (is_marked_as_record(*decl))
        std::ranges::move(read_records(unit, *decl), std::back_inserter(entries));
    }
    return entries;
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
