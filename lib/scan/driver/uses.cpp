#include "scan/driver/uses.hpp"

#include <clang/AST/RecursiveASTVisitor.h>
#include <clang/Basic/Version.h>

#include <set>

#include "scan/attribute_log.hpp"
#include "scan/attributes.hpp"

namespace mb::scan {
namespace {

using namespace clang;

/// How much of a declaration is used. Only for a class is there a difference.
enum class Depth {
  /// Only the name and the attributes are used.
  head,
  /// The bases and the members are used as well.
  body,
  /// Everything that decides the size or the value is used as well.
  layout
};

bool is_in_library(const Decl& decl) {
  return decl.getASTContext().getSourceManager().isInSystemHeader(decl.getLocation());
}

void add_functions(const CXXRecordDecl& record, std::vector<SourceRange>& functions) {
  SourceLocation open;
  for (const Decl* member : record.decls()) {
    if (member->isImplicit()) continue;
    if (open.isValid()) functions.emplace_back(std::exchange(open, {}), member->getBeginLoc());
    const FunctionDecl* function = member->getAsFunction();
    if (function != nullptr && !function->hasAttr<StoredAttribute>()) open = member->getBeginLoc();
    const auto* inner = dyn_cast<CXXRecordDecl>(member);
    if (inner != nullptr && inner->isThisDeclarationADefinition()) add_functions(*inner, functions);
  }
  if (open.isValid()) functions.emplace_back(open, record.getBraceRange().getEnd());
}

// NOLINTBEGIN(readability-identifier-naming, bugprone-derived-method-shadowing-base-method): the visitor
// finds its hooks by these names
class UseFinder : public RecursiveASTVisitor<UseFinder> {
 public:
  Uses find(ArrayRef<const Decl*> declarations) {
    for (const Decl* decl : declarations) use(decl, is_in_library(*decl) ? Depth::head : Depth::body);
    while (!pending_.empty()) {
      const auto [decl, depth] = pending_.pop_back_val();
      follow(*decl, depth);
    }
    return std::move(uses_);
  }

  static bool shouldVisitImplicitCode() { return true; }

  bool VisitTypedefType(TypedefType* type) { return use(type->getDecl()); }
  bool VisitUsingType(UsingType* type) {
#if CLANG_VERSION_MAJOR >= 22
    return use(type->getDecl());
#else
    return use(type->getFoundDecl());
#endif
  }
  bool VisitTagType(TagType* type) { return use(type->getDecl()); }
  bool VisitTemplateSpecializationType(TemplateSpecializationType* type) {
    if (!type->isTypeAlias()) return use(type->getAsTagDecl());
    return use(type->getTemplateName().getAsTemplateDecl()) && TraverseType(type->getAliasedType());
  }
  bool VisitDeclRefExpr(DeclRefExpr* name) { return use(name->getDecl()) && use(name->getFoundDecl()); }
  bool VisitMemberExpr(MemberExpr* member) { return use(member->getMemberDecl()); }
  bool VisitCXXConstructExpr(CXXConstructExpr* construction) { return use(construction->getConstructor()); }
  bool VisitInitListExpr(InitListExpr* list) { return use_layout(list->getType()); }
  bool VisitOffsetOfExpr(OffsetOfExpr* offset) { return use_layout(offset->getTypeSourceInfo()->getType()); }
  bool VisitUnaryExprOrTypeTraitExpr(UnaryExprOrTypeTraitExpr* size) {
    return use_layout(size->getTypeOfArgument());
  }
  // NOLINTEND(readability-identifier-naming, bugprone-derived-method-shadowing-base-method)

 private:
  bool use(const Decl* decl, Depth depth = Depth::head) {
    if (decl == nullptr) return true;
    if (!isa<CXXRecordDecl>(decl)) depth = Depth::head;
    if (seen_.emplace(decl, depth).second) pending_.emplace_back(decl, depth);
    return true;
  }

  bool use_layout(QualType type) {
    return type.isNull() || use(type->getBaseElementTypeUnsafe()->getAsCXXRecordDecl(), Depth::layout);
  }

  void traverse(const Stmt* statement) { TraverseStmt(const_cast<Stmt*>(statement)); }

  void add(const Decl& decl, SourceRange range, bool is_optional = false) {
    uses_.declarations.push_back({range, {}, is_optional});
    if (is_in_library(decl)) return;
    // A macro may name a namespace, or a class around it.
    const DeclContext* scope = decl.getLexicalDeclContext();
    for (; scope != nullptr && !isa<CXXRecordDecl>(scope); scope = scope->getLexicalParent()) {
      if (const auto* space = dyn_cast<NamespaceDecl>(scope))
        uses_.declarations.push_back({{space->getBeginLoc(), space->getLocation()}, {}, is_optional});
    }
    if (scope != nullptr) use(cast<CXXRecordDecl>(scope));
  }

  void follow_attributes(const Decl& decl) {
    uses_.has_invalid = uses_.has_invalid || decl.isInvalidDecl();
    for (const auto* attribute : decl.specific_attrs<StoredAttribute>()) {
      uses_.declarations.push_back({attribute->getLocation()});
      for (const Expr* argument : attribute->args()) traverse(argument);
    }
  }

  void follow(const Decl& decl, Depth depth) {
    if (const auto* record = dyn_cast<CXXRecordDecl>(&decl)) return follow_class(*record, depth);
    follow_attributes(decl);
    if (const auto* enumeration = dyn_cast<EnumDecl>(&decl)) return follow_enum(*enumeration);
    if (const auto* function = dyn_cast<FunctionDecl>(&decl)) return follow_function(*function);
    if (const auto* field = dyn_cast<FieldDecl>(&decl)) return follow_field(*field);
    if (const auto* shadow = dyn_cast<UsingShadowDecl>(&decl)) {
      add(decl, shadow->getIntroducer()->getSourceRange());
      use(shadow->getTargetDecl());
    } else if (isa<EnumConstantDecl>(decl)) {
      use(cast<EnumDecl>(decl.getDeclContext()));
    } else {
      follow_other(decl);
    }
  }

  void follow_other(const Decl& decl) {
    add(decl, decl.getSourceRange());
    if (const auto* alias = dyn_cast<TypedefNameDecl>(&decl)) TraverseType(alias->getUnderlyingType());
    if (const auto* generic = dyn_cast<TemplateDecl>(&decl)) follow_defaults(*generic);
    if (const auto* binding = dyn_cast<BindingDecl>(&decl)) traverse(binding->getBinding());
    if (const auto* variable = dyn_cast<VarDecl>(&decl)) {
      TraverseType(variable->getType());
      if (!isa<ParmVarDecl>(variable)) traverse(variable->getInit());
      use(variable->getPreviousDecl());
    }
  }

  void follow_defaults(const TemplateDecl& generic) {
    if (is_in_library(generic)) return;
    for (NamedDecl* parameter : *generic.getTemplateParameters()) {
      if (const auto* type = dyn_cast<TemplateTypeParmDecl>(parameter); type && type->hasDefaultArgument())
        TraverseTemplateArgumentLoc(type->getDefaultArgument());
      if (const auto* value = dyn_cast<NonTypeTemplateParmDecl>(parameter);
          value && value->hasDefaultArgument())
        TraverseTemplateArgumentLoc(value->getDefaultArgument());
    }
  }

  void follow_field(const FieldDecl& field) {
    use(field.getParent(), Depth::body);
    if (is_marked_for_all_engines(field, "ignore")) return;
    // A field may be in a file that its class includes.
    uses_.declarations.push_back({field.getSourceRange()});
    TraverseType(field.getType());
    traverse(field.getInClassInitializer());
    traverse(field.getBitWidth());
  }

  void follow_enum(const EnumDecl& declared) {
    const EnumDecl* definition = declared.getDefinition();
    if (definition == nullptr) {
      uses_.lacks_definition = uses_.lacks_definition || !is_in_library(declared);
      return add(declared, declared.getSourceRange());
    }
    use(definition);
    if (definition != &declared) return;
    const EnumDecl* pattern = definition->getTemplateInstantiationPattern();
    add(*definition, (pattern != nullptr ? pattern : definition)->getSourceRange());
    TraverseType(definition->getIntegerType());
    for (const EnumConstantDecl* label : definition->enumerators()) traverse(label->getInitExpr());
  }

  void follow_function(const FunctionDecl& declared) {
    // A library's classes and templates are trusted to compute the same under any flags.
    if (is_in_library(declared) && (isa<CXXMethodDecl>(declared) || declared.isTemplateInstantiation()))
      return;
    const FunctionDecl* definition = declared.isConstexpr() ? declared.getDefinition() : nullptr;
    const FunctionDecl& function = definition != nullptr ? *definition : declared;
    if (!function.isImplicit()) add(function, function.getSourceRange());
    TraverseType(function.getType());
    if (definition == nullptr) return;
    traverse(definition->getBody());
    if (const auto* constructor = dyn_cast<CXXConstructorDecl>(definition)) {
      use(constructor->getParent(), Depth::layout);
      for (const CXXCtorInitializer* initializer : constructor->inits()) traverse(initializer->getInit());
    }
  }

  void follow_class(const CXXRecordDecl& declared, Depth depth) {
    const CXXRecordDecl* record = declared.getDefinition();
    if (record != nullptr && record != &declared) {
      use(record, depth);
      return;
    }
    if (depth == Depth::layout) follow_layout(declared);
    const auto has = [&](std::string_view attribute) {
      return is_marked_for_any_engine(declared, attribute);
    };
    const bool is_optional = depth == Depth::head && !has("type") && !has("wrapper") && !has("references");
    if (!is_optional) follow_attributes(declared);
    if (is_in_library(declared) && depth != Depth::body) return add(declared, declared.getLocation(), true);
    follow_template(declared, depth);
    const CXXRecordDecl* pattern = declared.getTemplateInstantiationPattern();
    const CXXRecordDecl& written = pattern != nullptr ? *pattern : declared;
    if (record != nullptr && depth != Depth::head) {
      for (const CXXBaseSpecifier& base : record->bases()) TraverseType(base.getType());
      add(written, written.getLocation());
      UsedDeclaration& body = uses_.declarations.emplace_back();
      body.range = {written.getOuterLocStart(), written.getBraceRange().getEnd()};
      add_functions(written, body.functions);
      return;
    }
    for (const TagDecl* each : written.redecls()) {
      const SourceLocation brace = each->getBraceRange().getBegin();
      const bool is_definition = each == &written;
      add(*each, {each->getOuterLocStart(), brace.isValid() ? brace : each->getLocation()},
          is_optional || !is_definition);
    }
  }

  void follow_template(const CXXRecordDecl& record, Depth depth) {
    const auto* bound = dyn_cast<ClassTemplateSpecializationDecl>(&record);
    const ClassTemplateDecl* generic =
        bound != nullptr ? bound->getSpecializedTemplate() : record.getDescribedClassTemplate();
    if (generic == nullptr) return;
    if (const auto* written =
            bound != nullptr && depth != Depth::head ? bound->getTemplateArgsAsWritten() : nullptr) {
      for (const TemplateArgumentLoc& argument : written->arguments()) TraverseTemplateArgumentLoc(argument);
    }
    follow_defaults(*generic);
    const SourceRange parameters = generic->getTemplateParameters()->getSourceRange();
    uses_.declarations.push_back({parameters, {}, true});
  }

  void follow_layout(const CXXRecordDecl& record) {
    if (const auto* bound = dyn_cast<ClassTemplateSpecializationDecl>(&record)) {
      for (const TemplateArgument& argument : bound->getTemplateArgs().asArray()) {
        if (argument.getKind() == TemplateArgument::Type) use_layout(argument.getAsType());
      }
    }
    if (!record.hasDefinition() || is_in_library(record)) return;
    for (const CXXBaseSpecifier& base : record.bases()) use_layout(base.getType());
    for (const FieldDecl* field : record.fields()) {
      use(field);
      use_layout(field->getType());
    }
  }

  std::set<std::pair<const Decl*, Depth>> seen_;
  SmallVector<std::pair<const Decl*, Depth>> pending_;
  Uses uses_;
};

}  // namespace

Uses find_uses(ArrayRef<const Decl*> declarations) { return UseFinder().find(declarations); }

}  // namespace mb::scan
