#pragma once

// Names of C++ things, spelled the same in every standard and with every standard library.

#include <clang/AST/DeclTemplate.h>

#include <string>

#include "scan/unit.hpp"

namespace mb::scan {

/// The name with its namespaces and classes, less inline and anonymous namespaces and all template arguments.
std::string qualified_name(const clang::NamedDecl& decl);
/// Its own name; for an unnamed class or enum, that of its typedef, if any.
std::string simple_name(const clang::NamedDecl& decl);
/// Its namespaces, joined by dots.
std::string module_name(const clang::Decl& decl);

enum class Aliases { resolved, kept };

/// With Aliases::resolved this is the type's identity: a class in an anonymous namespace has its file in it.
std::string spell(Unit& unit, clang::QualType type, Aliases aliases = Aliases::resolved);
std::string spell(Unit& unit, const clang::TagDecl& tag);
/// `<int, shop::Click>`.
std::string spell_arguments(Unit& unit, std::vector<clang::TemplateArgument> arguments, Aliases aliases);
/// As spell(), but integers of one width and sign are one type.
std::string spell_key(Unit& unit, clang::QualType type);

/// A template argument as part of a table's name: `Click` gives `click`.
std::string name_words(Unit& unit, const clang::TemplateArgument& argument);

/// The qualified name of a class type's class or template, or empty for any other type.
std::string class_name(clang::QualType type);
/// A class's template arguments with packs spread out; none for an ordinary class.
std::vector<clang::TemplateArgument> template_arguments(const clang::Decl* decl);
/// The text of a label of a OneOf.
std::optional<std::string> label_text(const clang::TemplateArgument& argument);

}  // namespace mb::scan
