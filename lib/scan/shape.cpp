#include "scan/shape.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "scan/attributes.hpp"
#include "scan/enums.hpp"
#include "scan/members.hpp"
#include "scan/spelling.hpp"
#include "scan/types.hpp"

namespace mb::scan {
namespace {

using namespace clang;
using Kind = Shape::Kind;

constexpr int max_shapes = 1000;
/// This depth is well within what the reader of entries accepts.
constexpr int max_depth = 32;

bool is_standard_aggregate(QualType type) {
  const std::string name = class_name(type);
  return name == "std::pair" || name == "std::tuple" || name == "std::variant" || name == "std::basic_string";
}

FileID file_of(Unit& unit, const Decl& decl) {
  const SourceManager& sources = unit.context.getSourceManager();
  return sources.getFileID(sources.getFileLoc(decl.getLocation()));
}

bool is_declared_beside(Unit& unit, const TagDecl& record, const FieldDecl& field) {
  return llvm::any_of(record.redecls(),
                      [&](const TagDecl* decl) { return file_of(unit, *decl) == file_of(unit, field); });
}

class ShapeReader {
 public:
  ShapeReader(Unit& unit, KnownTypes known) : unit_(unit), known_(known) {}

  Shape read(const WrittenType& written, const FieldDecl& field) {
    if (++shapes_ > max_shapes || depth_ >= max_depth) return {};
    ++depth_;
    const FieldType type = classify(unit_, written, known_);
    Shape shape = read_value(type, field);
    shape.nullable = shape.nullable || type.optional || type.pointer;
    --depth_;
    return shape;
  }

 private:
  Shape read_value(const FieldType& type, const FieldDecl& field) {
    switch (type.form) {
      case Form::text:
        return {Kind::string};
      case Form::integer:
      case Form::real:
        return {Kind::number};
      case Form::boolean:
        return {Kind::boolean};
      case Form::enumeration:
      case Form::one_of:
        return labels(type.value.type, field);
      case Form::other_column:
        return other_column(type);
      default:
        return composite(type, field);
    }
  }

  Shape labels(QualType type, const FieldDecl& field) {
    const TagDecl* definition = type->getAsTagDecl()->getDefinition();
    if (definition != nullptr && isa<EnumDecl>(definition) && !is_defined_for(unit_, *definition, field))
      return {Kind::number};
    Shape shape{.kind = Kind::labels, .labels = read_enum(unit_, type, field.getLocation()).entry.labels};
    return shape.labels.empty() ? Shape{Kind::number} : shape;
  }

  static Shape other_column(const FieldType& type) {
    const std::string& name = type.domain.name;
    if (name == "bytea" || name.starts_with("vector("))
      return {.kind = Kind::array, .children = {{Kind::number}}};
    // JSON has no one way to write a duration.
    return {type.domain.kind == DomainKind::embed || name == "interval" ? Kind::unknown : Kind::string};
  }

  Shape composite(const FieldType& type, const FieldDecl& field) {
    const WrittenType& value = type.value;
    if (const auto element = element_of(value, known_))
      return {.kind = Kind::array, .children = {read(*element, field)}};
    if (const auto mapped = mapped_of(value, known_))
      return {.kind = Kind::map, .children = {read(*mapped, field)}};
    if (const auto pointee = pointee_of(value, known_)) return read(*pointee, field);
    if (!type.ref_key.isNull()) return read({type.ref_key}, field);
    if (class_name(value.type).starts_with("std::")) return {};
    if (known_ == KnownTypes::all &&
        (multimapped_of(value) || (open_.empty() && may_be_record(unit_, value.type, field))))
      return {};

    // No other unit would give a better result, so the scan need not look for one.
    const CXXRecordDecl* declared = value.type->getAsCXXRecordDecl();
    if (declared != nullptr && !declared->hasDefinition() &&
        !isa<ClassTemplateSpecializationDecl>(declared) && is_declared_beside(unit_, *declared, field))
      return {};
    const CXXRecordDecl* record = complete_class(unit_, value.type, field.getLocation());
    // What such a class hides changes with its library's version.
    if (known_ == KnownTypes::all && record != nullptr && !record->isAggregate() &&
        is_from_library(unit_, *record, unit_.locate(field)))
      return {};
    if (record == nullptr || record->isUnion() || !is_defined_for(unit_, *record, field) ||
        !open_.insert(record).second) {
      return {};
    }
    Shape shape{Kind::object};
    for (const ClassPart& part : class_parts(value)) add_members(part, shape);
    open_.erase(record);
    return shape;
  }

  void add_members(const ClassPart& part, Shape& object) {
    if (qualified_name(*part.decl).starts_with("std::")) return;
    const bool is_record = is_marked_as_record(unit_, *part.decl);
    if (!is_record) warn_of_column_attributes(read_attributes(unit_, *part.decl), *part.decl);
    for (const FieldDecl* member : part.decl->fields()) {
      const Attributes attrs = read_attributes(unit_, *member);
      if (member->getName().empty() || member->isInvalidDecl() || attrs.has("ignore")) continue;
      Shape child = read(part.written.with(member->getType()), *member);
      child.name = attrs.text("name").value_or(LocatedString{member->getNameAsString()}).text;
      child.where = unit_.locate(*member);
      child.renamed_from = attrs.texts("renamed_from");
      object.children.push_back(std::move(child));
      if (!is_record) warn_of_column_attributes(attrs, *member);
    }
  }

  void warn_of_column_attributes(const Attributes& attrs, const NamedDecl& member) {
    for (const Attribute& attr : attrs.list) {
      if (attr.name == "name" || attr.name == "renamed_from" || attr.name == "embed") continue;
      // A class's type is for the fields that do not embed it.
      if ((attr.name == "type" || attr.name == "references") && !isa<FieldDecl>(member)) continue;
      unit_.diagnostics.warning(
          attr.where,
          fmt::format("'mb::{}' has no effect on '{}' where it is part of an embedded value", attr.name,
                      member.getNameAsString()),
          "remove it, or move it to the record; an embedded member takes name, renamed_from "
          "and ignore");
    }
  }

  Unit& unit_;
  KnownTypes known_;
  std::set<const CXXRecordDecl*> open_;
  int shapes_ = 0;
  int depth_ = 0;
};

}  // namespace

bool is_defined_for(Unit& unit, const TagDecl& record, const FieldDecl& field) {
  if (isa<ClassTemplateSpecializationDecl>(record) || field.getType()->getAsCXXRecordDecl() == &record)
    return true;
  // An enum that is not declared ahead cannot be named without its definition.
  if (isa<EnumDecl>(record) && !cast<EnumDecl>(record).isFixed()) return true;
  const SourceManager& sources = unit.context.getSourceManager();
  if (file_of(unit, record) == file_of(unit, field)) return true;
  return !is_declared_beside(unit, record, field) &&
         (isa<ClassTemplateSpecializationDecl>(field.getParent()) ||
          sources.isBeforeInTranslationUnit(record.getLocation(), field.getLocation()));
}

bool may_be_record(Unit& unit, QualType type, const FieldDecl& field) {
  const CXXRecordDecl* record = type->getAsCXXRecordDecl();
  if (record == nullptr) return false;
  if (const auto* bound = dyn_cast<ClassTemplateSpecializationDecl>(record))
    record = bound->getSpecializedTemplate()->getTemplatedDecl();
  record = record->getDefinition();
  return record == nullptr || is_record_for_any_engine(*record) || !is_defined_for(unit, *record, field);
}

Shape describe_shape(Unit& unit, const WrittenType& type, const FieldDecl& field) {
  return ShapeReader(unit, KnownTypes::core).read(type, field);
}

std::optional<ValueContainer> describe_container(Unit& unit, const FieldType& type, const FieldDecl& field) {
  const auto content_of = [](const WrittenType& value) {
    if (auto element = element_of(value, KnownTypes::all)) return element;
    if (auto mapped = mapped_of(value, KnownTypes::all)) return mapped;
    return multimapped_of(value);
  };
  std::optional<WrittenType> content = content_of(type.value);
  if (!content) return std::nullopt;
  FieldType innermost;
  for (int depth = 0; content && depth < max_depth; ++depth) {
    innermost = classify(unit, *content, KnownTypes::all);
    content = innermost.form >= Form::list ? content_of(innermost.value) : std::nullopt;
  }
  const bool is_value = innermost.form < Form::reference || innermost.holds_its_target() ||
                        is_standard_aggregate(innermost.value.type);
  if (!is_value) return std::nullopt;
  // Only the linker knows whether the field is embedded, so errors about embedding it are dropped.
  Diagnostics kept = std::exchange(unit.diagnostics, {});
  ValueContainer container{ShapeReader(unit, KnownTypes::all).read(type.value, field),
                           innermost.target != nullptr ? spell(unit, *innermost.target) : ""};
  container.shape.nullable = type.optional;
  unit.diagnostics = std::move(kept);
  return container;
}

std::optional<Shape> describe_enum_shape(Unit& unit, const FieldType& type, const FieldDecl& field) {
  const std::optional<WrittenType> element =
      type.form == Form::unmapped ? element_of(type.value, KnownTypes::core) : std::nullopt;
  const Form form = element ? classify(unit, *element, KnownTypes::core).form : type.form;
  if (form != Form::enumeration && form != Form::one_of) return std::nullopt;
  Shape shape = describe_shape(unit, type.value, field);
  const bool has_labels =
      (element && !shape.children.empty() ? shape.children.front() : shape).kind == Kind::labels;
  return has_labels ? std::optional(std::move(shape)) : std::nullopt;
}

void warn_of_renamed_members(Unit& unit, const FieldType& type, const FieldDecl& field) {
  const CXXRecordDecl* record =
      element_of(type.value, KnownTypes::core).value_or(type.value).type->getAsCXXRecordDecl();
  if (record == nullptr || !record->hasDefinition() || is_marked_as_record(unit, *record->getDefinition()))
    return;
  for (const FieldDecl* member : record->getDefinition()->fields()) {
    if (!is_marked(unit, *member, "renamed_from")) continue;
    unit.diagnostics.warning(
        unit.locate(*member),
        fmt::format("'mb::renamed_from' has no effect on the values of '{}', which is not embedded",
                    field.getNameAsString()),
        "if they are JSON with a key for each member, give that field [[mb::embed]] too");
  }
}

}  // namespace mb::scan
