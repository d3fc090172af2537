#include "scan/wrappers.hpp"

#include <fmt/format.h>

#include "scan/attributes.hpp"
#include "scan/spelling.hpp"
#include "support/text.hpp"

namespace mb::scan {
namespace {

using namespace clang;

std::vector<WrappedMember> data_members(Unit& unit, const WrittenType& resolved) {
  std::vector<WrappedMember> members;
  for (const ClassPart& part : class_parts(resolved)) {
    for (const FieldDecl* field : part.decl->fields()) {
      if (!field->isUnnamedBitField() && !is_marked(unit, *field, "ignore"))
        members.push_back({field, part.written.with(field->getType())});
    }
  }
  return members;
}

/// Column attributes on a wrapper's member do nothing, though every field of its type would seem to get them.
void warn_of_column_attributes(Unit& unit, const FieldDecl& member) {
  for (const Attribute& attr : read_attributes(unit, member).list) {
    if (attr.name == "type" || attr.name == "references") continue;
    unit.diagnostics.warning(
        attr.where,
        fmt::format("'mb::{}' has no effect on '{}', the member of a wrapper", attr.name,
                    member.getNameAsString()),
        "put it on the fields that hold the wrapper; its member takes type and references");
  }
}

}  // namespace

std::optional<WrappedMember> wrapped_member(Unit& unit, const WrittenType& resolved,
                                            const TypedefNameDecl* alias) {
  const CXXRecordDecl* declared = resolved.type->getAsCXXRecordDecl();
  const NamedDecl* marked = alias;
  if (const auto* bound = dyn_cast_or_null<ClassTemplateSpecializationDecl>(declared);
      bound != nullptr && !bound->hasDefinition()) {
    // Until the class is instantiated, only its template has the attribute.
    declared = bound->getSpecializedTemplate()->getTemplatedDecl();
  }
  if (declared != nullptr && is_marked(unit, *declared, "wrapper")) marked = declared;
  if (marked == nullptr) return std::nullopt;

  const auto refuse = [&](std::string_view problem, std::string help) {
    unit.diagnostics.error(unit.locate(*marked),
                           fmt::format("'{}' is marked 'mb::wrapper', but {}", simple_name(*marked), problem),
                           std::move(help));
    return std::nullopt;
  };
  if (declared == nullptr) {
    return refuse(fmt::format("'{}' is no class", spell(unit, resolved.type)),
                  "remove the attribute: an alias is stored as the type that it names");
  }
  const CXXRecordDecl* record = complete_class(unit, resolved.type, marked->getLocation());
  if (record == nullptr) return refuse("its class is not defined here", "include the header that defines it");
  if (record->isInvalidDecl()) return std::nullopt;
  if (is_marked_as_record(unit, *record) || is_marked_as_record(unit, *marked))
    return refuse("it is a record", "keep one of mb::db and mb::wrapper");
  std::vector<WrappedMember> members = data_members(unit, resolved);
  if (members.size() != 1) {
    return refuse(fmt::format("it has {}", counted(members.size(), "data member")),
                  members.empty() ? "give it one, or remove the attribute"
                                  : "mark all but one [[mb::ignore]]; or remove the attribute, and mark the "
                                    "fields that hold it [[mb::flatten]] or [[mb::embed]]");
  }
  warn_of_column_attributes(unit, *members.front().decl);
  return std::move(members.front());
}

}  // namespace mb::scan
