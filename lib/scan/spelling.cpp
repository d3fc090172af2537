#include "scan/spelling.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "model/naming.hpp"
#include "support/text.hpp"

namespace mb::scan {
namespace {

using namespace clang;

void spread(ArrayRef<TemplateArgument> arguments, std::vector<TemplateArgument>& into) {
  for (const TemplateArgument& argument : arguments) {
    if (argument.getKind() == TemplateArgument::Pack) {
      spread(argument.pack_elements(), into);
    } else {
      into.push_back(argument);
    }
  }
}

/// Whether the argument is an allocator or the like, which nobody writes.
bool is_implied(const TemplateArgument& argument) {
  static const std::set<std::string, std::less<>> implied = {
      "std::allocator", "std::char_traits", "std::default_delete", "std::equal_to", "std::hash", "std::less"};
  return argument.getKind() == TemplateArgument::Type && implied.contains(class_name(argument.getAsType()));
}

std::string spell_argument(Unit& unit, const TemplateArgument& argument, Aliases aliases) {
  if (argument.getKind() == TemplateArgument::Type) return spell(unit, argument.getAsType(), aliases);
  if (const auto label = label_text(argument)) return fmt::format("\"{}\"", *label);
  std::string text;
  llvm::raw_string_ostream out(text);
  argument.print(unit.context.getPrintingPolicy(), out, /*IncludeType=*/false);
  return text;
}

/// Spells a scope, as in `shop::Outer<int>::`.
std::string spell_scope(Unit& unit, const DeclContext* scope, const TagDecl& inner) {
  if (scope == nullptr) return {};
  if (const auto* tag = dyn_cast<TagDecl>(scope)) return spell(unit, *tag) + "::";
  std::string outer = spell_scope(unit, scope->getParent(), inner);
  const auto* space = dyn_cast<NamespaceDecl>(scope);
  if (space != nullptr && space->isAnonymousNamespace()) {
    const TagDecl* definition = inner.getDefinition();
    return fmt::format("{}(anonymous in {})::", outer,
                       unit.locate(definition != nullptr ? *definition : inner).file);
  }
  return space != nullptr && is_visible(*space) ? outer + space->getName().str() + "::" : outer;
}

/// Returns the first layer of a type that has a name of its own: an alias, a template with its arguments, or
/// the type.
const Type& named_layer(QualType type) {
  const Type* layer = type.getTypePtr();
  while (!isa<TypedefType, TemplateSpecializationType>(layer)) {
    const Type* next = layer->getLocallyUnqualifiedSingleStepDesugaredType().getTypePtr();
    if (next == layer) break;
    layer = next;
  }
  return *layer;
}

/// Anything but letters and digits separates words.
std::string as_words(std::string_view text) {
  std::string words;
  for (const char c : snake_case(text)) {
    if (static_cast<unsigned char>(c) >= 0x80 || isAlphanumeric(c)) {
      words += c;
    } else if (!words.empty() && words.back() != '_') {
      words += '_';
    }
  }
  if (words.ends_with('_')) words.pop_back();
  return words;
}

}  // namespace

bool is_visible(const NamespaceDecl& space) {
  // libc++ has std::filesystem in std::__fs.
  return !space.isInline() && !space.isAnonymousNamespace() && space.getName() != "__fs";
}

std::string simple_name(const NamedDecl& decl) {
  const auto* tag = dyn_cast<TagDecl>(&decl);
  if (tag != nullptr && tag->getTypedefNameForAnonDecl() != nullptr) {
    return tag->getTypedefNameForAnonDecl()->getNameAsString();
  }
  return decl.getDeclName().isEmpty() ? "" : decl.getNameAsString();
}

std::string qualified_name(const NamedDecl& decl) {
  std::string name = simple_name(decl);
  for (const DeclContext* scope = decl.getDeclContext(); scope != nullptr; scope = scope->getParent()) {
    const auto* space = dyn_cast<NamespaceDecl>(scope);
    if (isa<TagDecl>(scope) || (space != nullptr && is_visible(*space))) {
      name.insert(0, simple_name(*cast<NamedDecl>(scope)) + "::");
    }
  }
  return name;
}

std::string module_name(const Decl& decl) {
  std::vector<std::string> names;
  for (const DeclContext* scope = decl.getDeclContext(); scope != nullptr; scope = scope->getParent()) {
    const auto* space = dyn_cast<NamespaceDecl>(scope);
    if (space != nullptr && is_visible(*space)) names.insert(names.begin(), space->getName().str());
  }
  return join(names, ".");
}

std::string spell_arguments(Unit& unit, std::vector<TemplateArgument> arguments, Aliases aliases) {
  while (arguments.size() > 1 && is_implied(arguments.back())) arguments.pop_back();
  std::vector<std::string> parts;
  for (const TemplateArgument& argument : arguments) parts.push_back(spell_argument(unit, argument, aliases));
  return fmt::format("<{}>", join(parts, ", "));
}

std::string spell(Unit& unit, const TagDecl& tag) {
  std::string name = simple_name(tag);
  if (name.empty()) name = fmt::format("(unnamed {})", tag.getKindName().str());
  name.insert(0, spell_scope(unit, tag.getDeclContext(), tag));
  if (isa<ClassTemplateSpecializationDecl>(tag)) {
    name += spell_arguments(unit, template_arguments(&tag), Aliases::resolved);
  }
  if (name == "std::basic_string<char>") return "std::string";
  return name == "std::basic_string_view<char>" ? "std::string_view" : name;
}

std::string spell(Unit& unit, QualType type, Aliases aliases) {
  if (aliases == Aliases::kept) {
    const Type& layer = named_layer(type);
    if (const auto* alias = dyn_cast<TypedefType>(&layer)) {
      const std::string name = qualified_name(*alias->getDecl());
      // Libraries differ in which of the two namespaces holds the typedef itself.
      const bool is_standard_number =
          type->isArithmeticType() && name.ends_with("_t") && name.find(':') == std::string::npos &&
          unit.context.getSourceManager().isInSystemHeader(alias->getDecl()->getLocation());
      return is_standard_number ? "std::" + name : name;
    }
    const auto* bound = dyn_cast<TemplateSpecializationType>(&layer);
    if (bound != nullptr && bound->getTemplateName().getAsTemplateDecl() != nullptr) {
      std::vector<TemplateArgument> arguments;
      spread(bound->template_arguments(), arguments);
      return qualified_name(*bound->getTemplateName().getAsTemplateDecl()) +
             spell_arguments(unit, std::move(arguments), aliases);
    }
  }
  if (const TagDecl* tag = type->getAsTagDecl()) return spell(unit, *tag);
  if ((type->isPointerType() || type->isReferenceType()) && !type->getPointeeType()->isFunctionType()) {
    const QualType target = type->getPointeeType();
    return fmt::format("{}{}{}", target.isConstQualified() ? "const " : "", spell(unit, target, aliases),
                       type->isPointerType() ? "*" : "&");
  }
  if (const ConstantArrayType* array = unit.context.getAsConstantArrayType(type)) {
    return fmt::format("{}[{}]", spell(unit, array->getElementType(), aliases),
                       array->getSize().getZExtValue());
  }
  return type.getCanonicalType().getUnqualifiedType().getAsString(unit.context.getPrintingPolicy());
}

std::string spell_key(Unit& unit, QualType type) {
  if (type->isBuiltinType() && type->isIntegerType() && unit.context.getIntWidth(type) == 64) {
    return type->isSignedIntegerType() ? "std::int64_t" : "std::uint64_t";
  }
  return spell(unit, type);
}

std::string name_words(Unit& unit, const TemplateArgument& argument) {
  if (argument.getKind() != TemplateArgument::Type) {
    std::string text = spell_argument(unit, argument, Aliases::kept);
    if (const auto label = label_text(argument)) return as_words(*label);
    if (text.starts_with('-')) return "minus_" + as_words(text);
    const std::size_t scope = text.rfind("::");
    return as_words(scope == std::string::npos ? text : text.substr(scope + 2));
  }
  const QualType type = argument.getAsType();
  const Type& layer = named_layer(type);
  if (const auto* alias = dyn_cast<TypedefType>(&layer)) return snake_case(simple_name(*alias->getDecl()));
  const TagDecl* tag = type->getAsTagDecl();
  if (tag == nullptr) {
    const QualType target = type->getPointeeType();
    return target.isNull() ? as_words(spell(unit, type)) : name_words(unit, TemplateArgument(target));
  }
  std::vector<TemplateArgument> arguments = template_arguments(tag);
  if (const auto* bound = dyn_cast<TemplateSpecializationType>(&layer);
      bound != nullptr && !bound->isTypeAlias()) {
    // Types are spelled as they were written, and values as Clang evaluated them.
    const ArrayRef<TemplateArgument> written = bound->template_arguments();
    arguments.resize(std::min(arguments.size(), written.size()));
    for (std::size_t index = 0; index < arguments.size(); ++index) {
      if (written[index].getKind() == TemplateArgument::Type) arguments[index] = written[index];
    }
  }
  std::string words = snake_case(simple_name(*tag));
  for (const TemplateArgument& each : arguments) {
    if (!is_implied(each)) words += "_" + name_words(unit, each);
  }
  return words;
}

std::string class_name(QualType type) {
  const CXXRecordDecl* record = type->getAsCXXRecordDecl();
  return record == nullptr ? "" : qualified_name(*record);
}

std::vector<TemplateArgument> template_arguments(const Decl* decl) {
  std::vector<TemplateArgument> arguments;
  if (const auto* bound = dyn_cast_or_null<ClassTemplateSpecializationDecl>(decl)) {
    spread(bound->getTemplateArgs().asArray(), arguments);
  }
  return arguments;
}

std::optional<std::string> label_text(const TemplateArgument& argument) {
  if (argument.getKind() != TemplateArgument::Declaration) return std::nullopt;
  const auto* object = dyn_cast<TemplateParamObjectDecl>(argument.getAsDecl());
  if (object == nullptr || class_name(object->getType()) != "mb::detail::Label") return std::nullopt;
  const APValue& characters = object->getValue().getStructField(0);
  std::string text;
  for (unsigned at = 0; at + 1 < characters.getArraySize(); ++at) {
    const bool is_set = at < characters.getArrayInitializedElts();
    text += is_set ? static_cast<char>(characters.getArrayInitializedElt(at).getInt().getExtValue()) : '\0';
  }
  return text;
}

}  // namespace mb::scan
