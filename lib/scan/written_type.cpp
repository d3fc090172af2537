#include "scan/written_type.hpp"

#include <clang/Basic/Version.h>

#include <algorithm>
#include <set>

#include "scan/marks.hpp"
#include "scan/spelling.hpp"

namespace mb::scan {
namespace {

using namespace clang;

/// The `Outer<Money>` of `Outer<Money>::type`.
const Type* qualifier_of(const Type& type) {
#if CLANG_VERSION_MAJOR >= 22
  const NestedNameSpecifier qualifier = type.getPrefix();
  return qualifier.getKind() == NestedNameSpecifier::Kind::Type ? qualifier.getAsType() : nullptr;
#else
  const auto* elaborated = dyn_cast<ElaboratedType>(&type);
  const bool is_qualified = elaborated != nullptr && elaborated->getQualifier() != nullptr;
  return is_qualified ? elaborated->getQualifier()->getAsType() : nullptr;
#endif
}

bool is_same_type(QualType a, QualType b) {
  return a.getCanonicalType().getUnqualifiedType() == b.getCanonicalType().getUnqualifiedType();
}

/// Collects each type within `arguments`, at any depth, that is `wanted` by some name.
void find_spellings(ArrayRef<TemplateArgument> arguments, QualType wanted, std::vector<QualType>& found) {
  for (const TemplateArgument& argument : arguments) {
    if (argument.getKind() == TemplateArgument::Pack) find_spellings(argument.pack_elements(), wanted, found);
    if (argument.getKind() != TemplateArgument::Type) continue;
    const QualType type = argument.getAsType();
    if (is_same_type(type, wanted)) {
      found.push_back(type);
    } else if (const auto* bound = type->getAs<TemplateSpecializationType>()) {
      find_spellings(bound->template_arguments(), wanted, found);
    } else if (!type->getPointeeType().isNull()) {
      find_spellings(TemplateArgument(type->getPointeeType()), wanted, found);
    } else if (const ArrayType* array = type->getAsArrayTypeUnsafe()) {
      find_spellings(TemplateArgument(array->getElementType()), wanted, found);
    }
  }
}

const TypedefNameDecl* typed_alias(WrittenType written) {
  const TypedefNameDecl* found = nullptr;
  const WrittenType resolved = resolve(std::move(written), [&](const TypedefNameDecl& alias) {
    if (found == nullptr && is_marked(alias, "type")) found = &alias;
  });
  return found != nullptr ? found : resolved.doubtful_alias;
}

/// What was written for a parameter of a primary or an alias template, or is its default. Null when unknown.
QualType written_argument(const Binding& binding, unsigned index) {
  const auto* source = dyn_cast<TemplateDecl>(binding.owner);
  if (const auto* bound = dyn_cast<ClassTemplateSpecializationDecl>(binding.owner)) {
    source = bound->getSpecializedTemplate();
  }
  if (source == nullptr || index >= source->getTemplateParameters()->size()) return {};
  const auto* parameter = dyn_cast<TemplateTypeParmDecl>(source->getTemplateParameters()->getParam(index));
  if (parameter == nullptr || parameter->isParameterPack()) return {};
  if (index < binding.written.size()) {
    const TemplateArgument& argument = binding.written[index];
    return argument.getKind() == TemplateArgument::Type ? argument.getAsType() : QualType();
  }
  if (!parameter->hasDefaultArgument()) return {};
  const QualType fallback = parameter->getDefaultArgument().getArgument().getAsType();
  const auto* other = fallback->getAs<TemplateTypeParmType>();
  return other != nullptr && other->getIndex() < index ? written_argument(binding, other->getIndex())
                                                       : fallback;
}

/// Makes `written`, an argument of `owner` as Clang keeps it, that argument as it was written. With no
/// `index`, as for a partial specialisation, it is known only by its type.
void recover(WrittenType& written, const Decl* owner, std::optional<unsigned> index) {
  std::vector<Binding>& bindings = written.bindings;
  const auto owned = std::find_if(bindings.rbegin(), bindings.rend(), [&](const Binding& binding) {
    return binding.owner->getCanonicalDecl() == owner->getCanonicalDecl();
  });
  std::vector<QualType> candidates;
  if (owned == bindings.rend()) {
    for (const Binding& binding : bindings) find_spellings(binding.written, written.type, candidates);
    for (const QualType candidate : candidates) {
      if (const TypedefNameDecl* alias = typed_alias({candidate})) written.doubtful_alias = alias;
    }
    return;
  }
  const Binding binding = std::move(*owned);
  bindings.erase(std::next(owned).base());
  const QualType exact = index ? written_argument(binding, *index) : QualType();
  if (!exact.isNull() && is_same_type(exact, written.type)) {
    written.type = exact;
    return;
  }
  // Its own arguments may still hold an alias, as those of a default such as `optional<T>` do.
  find_spellings(binding.written, written.type, candidates);
  std::set<const TypedefNameDecl*> aliases;
  for (const QualType candidate : candidates) aliases.insert(typed_alias(written.with(candidate)));
  if (aliases.size() == 1) written.type = candidates.front();
  if (aliases.size() > 1) written.doubtful_alias = *aliases.rbegin();
  if (aliases.empty()) bindings.push_back(binding);
}

void recover(WrittenType& written, const SubstTemplateTypeParmType& parameter) {
  written.type = parameter.getReplacementType();
  const auto* bound = dyn_cast<ClassTemplateSpecializationDecl>(parameter.getAssociatedDecl());
  if (bound == nullptr && !written.type.isCanonical()) return;
  const bool is_partial = bound != nullptr && isa<ClassTemplatePartialSpecializationDecl*>(
                                                  bound->getSpecializedTemplateOrPartial());
  recover(written, parameter.getAssociatedDecl(),
          is_partial ? std::nullopt : std::optional(parameter.getIndex()));
}

void add_parts(const WrittenType& resolved, std::set<const Decl*>& virtual_bases,
               std::vector<ClassPart>& parts) {
  const CXXRecordDecl* record = resolved.type->getAsCXXRecordDecl();
  if (record == nullptr || !record->hasDefinition()) return;
  record = record->getDefinition();
  for (const CXXBaseSpecifier& base : record->bases()) {
    if (base.isVirtual() && !virtual_bases.insert(base.getType()->getAsCXXRecordDecl()).second) continue;
    add_parts(resolve(resolved.with(base.getType())), virtual_bases, parts);
  }
  parts.push_back({record, resolved});
}

}  // namespace

WrittenType resolve(WrittenType written, llvm::function_ref<void(const TypedefNameDecl&)> visit) {
  while (true) {
    const Type* layer = written.type.getTypePtr();
    if (const Type* qualifier = qualifier_of(*layer)) {
      for (Binding& binding : resolve(written.with(QualType(qualifier, 0))).bindings) {
        if (binding.owner == qualifier->getAsCXXRecordDecl()) written.bindings.push_back(std::move(binding));
      }
    }
    if (const auto* parameter = dyn_cast<SubstTemplateTypeParmType>(layer)) {
      recover(written, *parameter);
      continue;
    }
    if (const auto* alias = dyn_cast<TypedefType>(layer); alias != nullptr && visit) visit(*alias->getDecl());
    if (const auto* bound = dyn_cast<TemplateSpecializationType>(layer)) {
      const auto* alias =
          dyn_cast_or_null<TypeAliasTemplateDecl>(bound->getTemplateName().getAsTemplateDecl());
      if (alias != nullptr && visit) visit(*alias->getTemplatedDecl());
      const Decl* owner = alias != nullptr ? static_cast<const Decl*>(alias) : bound->getAsCXXRecordDecl();
      if (owner != nullptr) written.bindings.push_back({owner, bound->template_arguments().vec()});
    }
    const QualType next = layer->getLocallyUnqualifiedSingleStepDesugaredType();
    if (next.getTypePtr() == layer) return written;
    written.type = next;
  }
}

WrittenType type_argument(const WrittenType& resolved, unsigned index) {
  const CXXRecordDecl* record = resolved.type->getAsCXXRecordDecl();
  WrittenType argument = resolved;
  argument.type = template_arguments(record).at(index).getAsType();
  recover(argument, record, index);
  return argument;
}

const CXXRecordDecl* complete_class(Unit& unit, QualType type, SourceLocation needed_at) {
  if (!type->isRecordType() || !unit.sema.isCompleteType(needed_at, type)) return nullptr;
  return type->getAsCXXRecordDecl()->getDefinition();
}

std::vector<ClassPart> class_parts(const WrittenType& resolved) {
  std::set<const Decl*> virtual_bases;
  std::vector<ClassPart> parts;
  add_parts(resolved, virtual_bases, parts);
  return parts;
}

}  // namespace mb::scan
