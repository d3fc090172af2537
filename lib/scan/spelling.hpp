#pragma once

// Names of C++ things, spelled the same in every standard and with every standard library.

#include <clang/AST/DeclTemplate.h>

#include <string>

#include "scan/unit.hpp"

namespace mb::scan {

/// Whether a qualified name spells the namespace.
bool is_visible(const clang::NamespaceDecl& space);
/// Returns the name with its namespaces and classes, without inline or anonymous namespaces and template
/// arguments.
std::string qualified_name(const clang::NamedDecl& decl);
/// Returns the declaration's own name; for an unnamed class or enum, that of its typedef, if any.
std::string simple_name(const clang::NamedDecl& decl);
/// Returns the declaration's namespaces, joined by dots.
std::string module_name(const clang::Decl& decl);

enum class Aliases { resolved, kept };

/// With Aliases::resolved this is the type's identity: a class in an anonymous namespace has its file in it.
std::string spell(Unit& unit, clang::QualType type, Aliases aliases = Aliases::resolved);
std::string spell(Unit& unit, const clang::TagDecl& tag);
/// Spells template arguments, as in `<int, shop::Click>`.
std::string spell_arguments(Unit& unit, std::vector<clang::TemplateArgument> arguments, Aliases aliases);
/// This is like spell(), but integers of one width and sign are one type.
std::string spell_key(Unit& unit, clang::QualType type);

/// Spells a template argument as part of a table's name: `Click` gives `click`.
std::string name_words(Unit& unit, const clang::TemplateArgument& argument);

/// Returns the qualified name of a class type's class or template, or an empty string for any other type.
std::string class_name(clang::QualType type);
/// Returns a class's template arguments with packs spread out. An ordinary class has none.
std::vector<clang::TemplateArgument> template_arguments(const clang::Decl* decl);
/// Returns the text of a label of a OneOf.
std::optional<std::string> label_text(const clang::TemplateArgument& argument);

}  // namespace mb::scan
