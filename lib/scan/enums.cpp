#include "scan/enums.hpp"

#include <clang/Sema/Template.h>
#include <fmt/format.h>

#include "model/naming.hpp"
#include "scan/attributes.hpp"
#include "scan/spelling.hpp"
#include "support/encoding.hpp"

namespace mb::scan {
namespace {

using namespace clang;

EnumType read_one_of(Unit& unit, const CXXRecordDecl& one_of, SourceLocation needed_at) {
  EnumType type;
  type.entry.where = unit.locate(needed_at);
  for (const TemplateArgument& argument : template_arguments(&one_of)) {
    const std::string label = label_text(argument).value_or("");
    if (label.find('\0') != std::string::npos || find_invalid_utf8(label) != std::string::npos) {
      unit.diagnostics.error(type.entry.where, "a label of this OneOf holds NUL, or is not UTF-8",
                             "write the label as plain text, and save the file as UTF-8");
    }
    type.entry.labels.push_back(
        {.label = label, .where = type.entry.where, .number = std::to_string(type.values.size())});
    type.values.push_back(llvm::APSInt::getUnsigned(type.values.size()));
  }
  return type;
}

void add_enumerator(Unit& unit, const EnumConstantDecl& enumerator, EnumType& type) {
  const Attributes attrs = read_attributes(unit, enumerator);
  if (attrs.has("ignore")) return;
  if (const EntryLabel* first = label_of(type, enumerator.getInitVal())) {
    if (attrs.list.empty()) return;
    unit.diagnostics
        .error(attrs.list.front().where,
               fmt::format("'{}' has the same value as '{}', so it is no label and 'mb::{}' would be lost",
                           enumerator.getNameAsString(), first->label, attrs.list.front().name),
               "move the attribute to the first enumerator of that value, or mark that one [[mb::ignore]]")
        .remarks.push_back({first->where, "the first is here"});
    return;
  }
  const auto name = attrs.text("name");
  type.values.push_back(enumerator.getInitVal());
  type.enumerators.push_back(enumerator.getNameAsString());
  type.entry.labels.push_back({.label = name ? name->text : enumerator.getNameAsString(),
                               .where = unit.locate(enumerator),
                               .title = attrs.text("title").value_or(LocatedString()).text,
                               .renamed_from = attrs.texts("renamed_from"),
                               .replaces = attrs.texts("replaces"),
                               .number = llvm::toString(enumerator.getInitVal(), 10)});
}

/// A scoped enum in a class template gets its enumerators only when something names one.
const EnumDecl* definition_of(Unit& unit, EnumDecl& decl, SourceLocation needed_at) {
  EnumDecl* pattern = decl.getInstantiatedFromMemberEnum();
  if (decl.getDefinition() == nullptr && pattern != nullptr && pattern->getDefinition() != nullptr) {
    unit.sema.InstantiateEnum(needed_at, &decl, pattern, unit.sema.getTemplateInstantiationArgs(&decl),
                              TSK_ImplicitInstantiation);
  }
  return decl.getDefinition();
}

}  // namespace

EnumType read_enum(Unit& unit, QualType written, SourceLocation needed_at) {
  if (const CXXRecordDecl* one_of = written->getAsCXXRecordDecl())
    return read_one_of(unit, *one_of, needed_at);
  EnumType type;
  const EnumDecl* decl = definition_of(unit, *cast<EnumDecl>(written->getAsTagDecl()), needed_at);
  if (decl == nullptr) return type;

  const Attributes attrs = read_attributes(unit, *decl);
  type.entry = {.where = unit.locate(*decl),
                .cpp_name = simple_name(*decl),
                .shared = attrs.has("name"),
                .lookup = attrs.has("lookup"),
                .renamed_from = attrs.texts("renamed_from"),
                .comment = doc_comment(*decl)};
  if (const auto name = attrs.text("name")) type.name = given_name(name->text, attrs.has("verbatim"));
  if (const auto schema = attrs.text("schema")) {
    type.schema = given_name(schema->text, attrs.has("verbatim"));
    if (!type.entry.shared && !type.entry.lookup) {
      unit.diagnostics.error(
          schema->where,
          "'mb::schema' needs 'mb::name' on an enum: without it, each column has a type of its "
          "own in its table's schema",
          fmt::format("add mb::name(\"{}\")", sql_name(type.entry.cpp_name)));
    }
  }
  for (const EnumConstantDecl* enumerator : decl->enumerators()) add_enumerator(unit, *enumerator, type);
  return type;
}

const EntryLabel* label_of(const EnumType& type, const llvm::APSInt& value) {
  for (std::size_t at = 0; at < type.values.size(); ++at) {
    if (llvm::APSInt::isSameValue(type.values[at], value)) return &type.entry.labels[at];
  }
  return nullptr;
}

}  // namespace mb::scan
