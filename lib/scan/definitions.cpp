#include "scan/definitions.hpp"

#include <clang/AST/ASTContext.h>
#include <clang/AST/ExprCXX.h>
#include <clang/Basic/SourceManager.h>

namespace mb::scan {
namespace {

using namespace clang;

class DefinitionWalk {
 public:
  explicit DefinitionWalk(const FieldDecl& field)
      : context_(field.getASTContext()), sources_(context_.getSourceManager()), field_(field) {}

  bool finds_unshared(const Stmt& start) {
    for (pending_.push_back(&start); !pending_.empty() && !found_;) {
      if (const Stmt* next = pending_.pop_back_val()) visit(*next);
    }
    return found_;
  }

 private:
  void visit(const Stmt& statement) {
    if (const auto* choice = dyn_cast<ConditionalOperator>(&statement)) {
      bool condition = false;
      if (!choice->getCond()->isValueDependent() &&
          choice->getCond()->EvaluateAsBooleanCondition(condition, context_)) {
        return pending_.append(
            {choice->getCond(), condition ? choice->getTrueExpr() : choice->getFalseExpr()});
      }
    } else if (const auto* name = dyn_cast<DeclRefExpr>(&statement)) {
      if (name->isNonOdrUse() != NOUR_Unevaluated) use(*name->getDecl());
    } else if (const auto* member = dyn_cast<MemberExpr>(&statement)) {
      if (member->isNonOdrUse() != NOUR_Unevaluated) use(*member->getMemberDecl());
    } else if (const auto* construction = dyn_cast<CXXConstructExpr>(&statement)) {
      use(*construction->getConstructor());
    } else if (const auto* argument = dyn_cast<CXXDefaultArgExpr>(&statement)) {
      pending_.push_back(argument->getExpr());
    } else if (const auto* fallback = dyn_cast<CXXDefaultInitExpr>(&statement)) {
      pending_.push_back(fallback->getExpr());
    }
    pending_.append(statement.child_begin(), statement.child_end());
  }

  void use(const ValueDecl& decl) {
    if (!seen_.insert(decl.getCanonicalDecl()).second) return;
    if (const auto* variable = dyn_cast<VarDecl>(&decl)) {
      const VarDecl* definition = nullptr;
      if (isa<ParmVarDecl>(variable) || variable->getAnyInitializer(definition) == nullptr) return;
      pending_.push_back(definition->getInit());
      if (const VarDecl* pattern = definition->getTemplateInstantiationPattern())
        pattern->getAnyInitializer(definition);
      check(*definition);
    } else if (const auto* function = dyn_cast<FunctionDecl>(&decl)) {
      const FunctionDecl* definition = function->getDefinition();
      if (definition == nullptr || !definition->isConstexpr()) return;
      pending_.push_back(definition->getBody());
      if (const auto* constructor = dyn_cast<CXXConstructorDecl>(definition)) {
        for (const CXXCtorInitializer* each : constructor->inits()) pending_.push_back(each->getInit());
      }
      const FunctionDecl* pattern = definition->getTemplateInstantiationPattern();
      check(pattern != nullptr ? *pattern : *definition);
    }
  }

  FileID file_of(const Decl& decl) const {
    return sources_.getFileID(sources_.getExpansionLoc(decl.getLocation()));
  }

  bool is_included_from(FileID file, FileID includer) const {
    while (file.isValid() && file != includer) file = sources_.getFileID(sources_.getIncludeLoc(file));
    return file.isValid();
  }

  void check(const Decl& definition) {
    const FileID file = file_of(definition);
    const FileID declared_in = file_of(*definition.getCanonicalDecl());
    if (file.isInvalid() || file == declared_in || is_included_from(file, file_of(field_))) return;
    found_ = found_ || file == sources_.getMainFileID() ||
             sources_.isBeforeInTranslationUnit(field_.getLocation(), definition.getLocation());
  }

  const ASTContext& context_;
  const SourceManager& sources_;
  const FieldDecl& field_;
  llvm::SmallVector<const Stmt*> pending_;
  llvm::DenseSet<const Decl*> seen_;
  bool found_ = false;
};

}  // namespace

bool needs_unshared_definition(const FieldDecl& field, const Expr& initializer) {
  return DefinitionWalk(field).finds_unshared(initializer);
}

}  // namespace mb::scan
