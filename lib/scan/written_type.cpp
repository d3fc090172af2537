#include "scan/written_type.hpp"

#include <clang/Basic/Version.h>

#include <algorithm>
#include <set>

#include "scan/spelling.hpp"

namespace mb::scan {
namespace {

using namespace clang;

/// Returns the `Outer<Money>` of `Outer<Money>::type`.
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

/// Looks for aliases among everything written on the way here that is the same type.
void note_possible_aliases(WrittenType& written) {
  std::vector<QualType> candidates;
  for (const Binding& binding : written.bindings) find_spellings(binding.written, written.type, candidates);
  for (const QualType candidate : candidates) {
    resolve({candidate}, [&](const TypedefNameDecl& alias) { written.possible_aliases.push_back(&alias); });
  }
}

/// Returns what was written as an argument, or its default. It is null when unknown.
QualType written_argument(const Binding& binding, unsigned index) {
  const auto* source = dyn_cast<TemplateDecl>(binding.owner);
  if (const auto* bound = dyn_cast<ClassTemplateSpecializationDecl>(binding.owner)) {
    source = bound->getSpecializedTemplate();
  }
  if (index < binding.written.size()) {
    const TemplateArgument& argument = binding.written[index];
    return argument.getKind() == TemplateArgument::Type ? argument.getAsType() : QualType();
  }
  if (source == nullptr || index >= source->getTemplateParameters()->size()) return {};
  const auto* parameter = dyn_cast<TemplateTypeParmDecl>(source->getTemplateParameters()->getParam(index));
  if (parameter == nullptr || !parameter->hasDefaultArgument()) return {};
  const QualType fallback = parameter->getDefaultArgument().getArgument().getAsType();
  const auto* other = fallback->getAs<TemplateTypeParmType>();
  return other != nullptr && other->getIndex() < index ? written_argument(binding, other->getIndex())
                                                       : fallback;
}

/// Returns which argument a parameter of a partial specialisation stands for, when it stands for a whole one.
std::optional<unsigned> argument_position(const ClassTemplatePartialSpecializationDecl& partial,
                                          unsigned index) {
  const std::vector<TemplateArgument> pattern = template_arguments(&partial);
  for (unsigned at = 0; at < pattern.size(); ++at) {
    if (pattern[at].getKind() != TemplateArgument::Type) continue;
    const auto* parameter = pattern[at].getAsType()->getAs<TemplateTypeParmType>();
    if (parameter != nullptr && parameter->getIndex() == index) return at;
  }
  return std::nullopt;
}

/// Turns `written`, an argument of `owner` as Clang keeps it, back into that argument as it was written. With
/// no `index` the argument is known only by its type.
void recover(WrittenType& written, const Decl* owner, std::optional<unsigned> index) {
  std::vector<Binding>& bindings = written.bindings;
  const auto owned = std::find_if(bindings.rbegin(), bindings.rend(), [&](const Binding& binding) {
    return binding.owner->getCanonicalDecl() == owner->getCanonicalDecl();
  });
  if (owned == bindings.rend()) return note_possible_aliases(written);
  QualType found = index ? written_argument(*owned, *index) : QualType();
  if (found.isNull() || !is_same_type(found, written.type)) {
    std::vector<QualType> candidates;
    find_spellings(owned->written, written.type, candidates);
    if (candidates.empty() || !llvm::all_equal(candidates)) return note_possible_aliases(written);
    found = candidates.front();
  }
  written.type = found;
  bindings.erase(std::next(owned).base());
}

void recover(WrittenType& written, const SubstTemplateTypeParmType& parameter) {
  written.type = parameter.getReplacementType();
  const auto* bound = dyn_cast<ClassTemplateSpecializationDecl>(parameter.getAssociatedDecl());
  if (bound == nullptr && !written.type.isCanonical()) return;
  std::optional<unsigned> index = parameter.getIndex();
  if (bound != nullptr) {
    const auto source = bound->getSpecializedTemplateOrPartial();
    if (isa<ClassTemplatePartialSpecializationDecl*>(source)) {
      index = argument_position(*cast<ClassTemplatePartialSpecializationDecl*>(source), *index);
    }
  }
  recover(written, parameter.getAssociatedDecl(), parameter.getPackIndex() ? std::nullopt : index);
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

/// A member type may use the arguments of its class, or of the base that declares it.
void bind_qualifier(WrittenType& written, const Type& qualifier) {
  for (const ClassPart& part : class_parts(resolve(written.with(QualType(&qualifier, 0))))) {
    const std::vector<Binding>& known = part.written.bindings;
    if (!known.empty() && declaresSameEntity(known.back().owner, part.decl))
      written.bindings.push_back(known.back());
  }
}

}  // namespace

WrittenType resolve(WrittenType written, llvm::function_ref<void(const TypedefNameDecl&)> visit) {
  while (true) {
    const Type* layer = written.type.getTypePtr();
    if (const Type* qualifier = qualifier_of(*layer)) bind_qualifier(written, *qualifier);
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

QualType type_of(Unit& unit, const TagDecl& tag) {
#if CLANG_VERSION_MAJOR >= 22
  return unit.context.getCanonicalTagType(&tag);
#else
  return unit.context.getTagDeclType(&tag);
#endif
}

const CXXRecordDecl* complete_class(Unit& unit, QualType type, SourceLocation needed_at) {
  if (!type->isRecordType()) return nullptr;
  if (unit.sema.isCompleteType(needed_at, type)) return type->getAsCXXRecordDecl()->getDefinition();
  unit.lacks_definition = true;
  return nullptr;
}

std::vector<ClassPart> class_parts(const WrittenType& resolved) {
  std::set<const Decl*> virtual_bases;
  std::vector<ClassPart> parts;
  add_parts(resolved, virtual_bases, parts);
  return parts;
}

}  // namespace mb::scan
