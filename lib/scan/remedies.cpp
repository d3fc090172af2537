#include "scan/remedies.hpp"

#include "model/naming.hpp"
#include "scan/attributes.hpp"
#include "scan/members.hpp"
#include "scan/spelling.hpp"

namespace mb::scan {
namespace {

using namespace clang;

Remedy remedy_for_class(Unit& unit, const FieldDecl& field, const CXXRecordDecl& record) {
  if (is_from_library(unit, record, unit.locate(field))) {
    return record.isAggregate() && record.isTrivial() && !record.isUnion() && !record.field_empty() &&
                   !qualified_name(record).starts_with("std::")
               ? Remedy::flatten
               : Remedy::ignore;
  }
  const auto is_id = [](const FieldDecl* member) { return snake_case(member->getName()) == "id"; };
  const auto members = std::distance(record.field_begin(), record.field_end());
  if (members == 1 && record.getNumBases() == 0 && !is_id(*record.field_begin()) &&
      !record.field_begin()->getType()->isPointerType() && !record.isPolymorphic())
    return Remedy::wrapper;
  if (llvm::any_of(record.fields(), is_id)) return Remedy::record;
  return record.isAggregate() && !record.isUnion() ? Remedy::flatten : Remedy::ignore;
}

}  // namespace

Remedy likely_remedy(Unit& unit, const FieldDecl& field, const FieldType& type, bool holds_values) {
  if (!type.ref_key.isNull()) return Remedy::record;
  if (field.isMutable() || snake_case(field.getName()).find("cache") != std::string::npos)
    return Remedy::ignore;
  if (holds_values) {
    const std::optional<WrittenType> element = element_of(type.value, KnownTypes::all);
    return element && classify(unit, *element, KnownTypes::all).form < Form::reference ? Remedy::array
                                                                                       : Remedy::embed;
  }
  if (type.form < Form::reference) return Remedy::type;
  const std::string name = class_name(type.value.type);
  if (name == "std::pair" || name == "std::tuple" || name == "std::variant") return Remedy::embed;
  if (name == "std::basic_string") return Remedy::type;
  if (!type.holds_its_target() || !type.target->hasDefinition()) return Remedy::ignore;
  const CXXRecordDecl& record = *type.target->getDefinition();
  return is_record_for_any_engine(record) ? Remedy::record : remedy_for_class(unit, field, record);
}

}  // namespace mb::scan
