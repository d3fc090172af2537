#include "scan/cpp_names.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "scan/spelling.hpp"
#include "scan/written_type.hpp"
#include "support/ranges.hpp"
#include "support/text.hpp"

namespace mb::scan {
namespace {

using namespace clang;

class Speller {
 public:
  explicit Speller(const ASTContext& context) : context_(context) {}

  bool failed = false;
  bool is_private = false;

  std::string name(const NamedDecl& decl) {
    const std::string own = simple_name(decl);
    const auto* bound = dyn_cast<ClassTemplateSpecializationDecl>(&decl);
    const AccessSpecifier access =
        bound != nullptr ? bound->getSpecializedTemplate()->getAccess() : decl.getAccess();
    failed = failed || own.empty();
    is_private = is_private || access == AS_private || access == AS_protected;
    std::string text = scope(*decl.getDeclContext()) + own;
    if (bound == nullptr) return text;
    std::vector<std::string> arguments;
    for (const TemplateArgument& each : template_arguments(bound)) arguments.push_back(argument(each));
    return fmt::format("{}<{}>", text, join(arguments, ", "));
  }

 private:
  std::string fail() {
    failed = true;
    return {};
  }

  std::string scope(const DeclContext& context) {
    if (context.isTranslationUnit()) return "::";
    if (context.isFunctionOrMethod()) return fail();
    if (const auto* tag = dyn_cast<TagDecl>(&context)) return name(*tag) + "::";
    const auto* space = dyn_cast<NamespaceDecl>(&context);
    const std::string outer = scope(*context.getParent());
    return space != nullptr && is_visible(*space) ? outer + space->getName().str() + "::" : outer;
  }

  std::string type(QualType written) {
    const QualType canonical = written.getCanonicalType();
    const std::string qualifiers = canonical.isConstQualified() ? " const" : "";
    if (canonical.isVolatileQualified() || canonical->isNullPtrType()) return fail();
    if (const TagDecl* tag = canonical->getAsTagDecl()) return name(*tag) + qualifiers;
    if (canonical->isPointerType()) return type(canonical->getPointeeType()) + "*" + qualifiers;
    return canonical->isBuiltinType() ? canonical.getAsString(context_.getPrintingPolicy()) : fail();
  }

  std::string argument(const TemplateArgument& value) {
    if (value.getKind() == TemplateArgument::Type) return type(value.getAsType());
    if (value.getKind() == TemplateArgument::Integral) {
      const llvm::APSInt number = value.getAsIntegral();
      return fmt::format("static_cast<{}>({}{})", type(value.getIntegralType()), llvm::toString(number, 10),
                         number.isUnsigned() ? "U" : "");
    }
    if (const auto label = label_text(value)) return cpp_literal(*label);
    const TemplateDecl* generic =
        value.getKind() == TemplateArgument::Template ? value.getAsTemplate().getAsTemplateDecl() : nullptr;
    return generic != nullptr ? name(*generic) : fail();
  }

  const ASTContext& context_;
};

std::string print(const TagDecl& tag, bool with_inline_namespaces) {
  PrintingPolicy policy = tag.getASTContext().getPrintingPolicy();
  policy.SuppressInlineNamespace = !with_inline_namespaces;
  std::string text;
  llvm::raw_string_ostream out(text);
  const NamedDecl* alias = tag.getTypedefNameForAnonDecl();
  (alias != nullptr ? *alias : tag).getNameForDiagnostic(out, policy, /*Qualified=*/true);
  return text;
}

std::string forward_declaration(const TagDecl& tag) {
  if (!isa<CXXRecordDecl>(tag) || isa<ClassTemplateSpecializationDecl>(tag) || tag.getName().empty() ||
      !tag.getDeclContext()->getRedeclContext()->isFileContext() || tag.isInStdNamespace())
    return {};
  std::string text = fmt::format("{} {};", tag.getKindName().str(), tag.getName().str());
  for (const DeclContext* scope = tag.getDeclContext(); scope != nullptr; scope = scope->getParent()) {
    if (const auto* space = dyn_cast<NamespaceDecl>(scope)) {
      text = fmt::format("{}namespace {} {{ {} }}", space->isInline() ? "inline " : "",
                         space->getName().str(), text);
    }
  }
  return text;
}

char kind_of(const ASTContext& context, QualType type) {
  if (type->isEnumeralType()) return 'e';
  if (type->isPointerType()) return 'p';
  if (type->isArrayType()) return 'a';
  const auto* builtin = type->getAs<BuiltinType>();
  switch (builtin != nullptr ? builtin->getKind() : BuiltinType::Void) {
    case BuiltinType::Bool:
      return 'b';
    case BuiltinType::Char_S:
    case BuiltinType::Char_U:
      return 'c';
    case BuiltinType::Float:
      return 'f';
    case BuiltinType::Double:
      return 'd';
    case BuiltinType::Long:
      return 'l';
    case BuiltinType::ULong:
      return 'L';
    default:
      break;
  }
  if (builtin == nullptr || !builtin->isInteger() || context.getTypeSize(type) > 64) return 'k';
  const std::string_view kinds = type->isSignedIntegerType() ? "ysil" : "YSIL";
  return kinds[llvm::Log2_64(context.getTypeSize(type) / 8)];
}

}  // namespace

CppName cpp_name(Unit& unit, const TagDecl& tag) {
  Speller speller(unit.context);
  CppName name{
      .identity = spell(unit, tag), .spelled = speller.name(tag), .forward = forward_declaration(tag)};
  name.is_private = speller.is_private;
  if (speller.failed) name.spelled.clear();
  if (simple_name(tag).empty()) return name;
  if (!tag.getName().empty()) name.keyword = tag.getKindName().str() + " ";
  // Clang prints an explicit instantiation with its arguments as they were written.
  const std::string as_written = type_of(unit, tag).getAsString(unit.context.getPrintingPolicy());
  for (const std::string& printed : {print(tag, false), print(tag, true), as_written}) {
    if (!holds(name.printed, printed)) name.printed.push_back(printed);
  }
  return name;
}

std::string signature_of(const ASTContext& context, QualType type) {
  const std::vector<TemplateArgument> arguments = template_arguments(type->getAsCXXRecordDecl());
  const auto is_type = [](const TemplateArgument& each) { return each.getKind() == TemplateArgument::Type; };
  if (arguments.empty() || !std::ranges::all_of(arguments, is_type)) return {kind_of(context, type)};
  const std::string name = class_name(type);
  if (name == "mb::Ref") return "r";
  if (name == "std::optional") return "?" + signature_of(context, arguments.front().getAsType());
  // Libraries differ in which integer they count a duration in.
  const char held = kind_of(context, arguments.front().getAsType());
  return {'t', std::string_view("ysilYSIL").find(held) != std::string_view::npos ? 'n' : held};
}

}  // namespace mb::scan
