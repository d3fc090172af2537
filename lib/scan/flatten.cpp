#include "scan/flatten.hpp"

#include <fmt/format.h>

#include "model/naming.hpp"
#include "scan/defaults.hpp"
#include "scan/spelling.hpp"
#include "scan/types.hpp"
#include "support/words.hpp"

namespace mb::scan {
namespace {

using namespace clang;

/// Nested structs multiply the fields, so there is a limit. One more than a table can have lets the linker
/// report it.
constexpr std::size_t max_fields = 1601;

FieldStep step_of(const Field& field, bool verbatim) {
  const auto name = field.attrs.text("name");
  return {field.decl->getNameAsString(), name ? given_name(name->text, verbatim) : "",
          field.attrs.texts("renamed_from")};
}

class Flattener {
 public:
  Flattener(Unit& unit, Entry& entry) : unit_(unit), entry_(entry) {}

  std::vector<Field> flat;

  void add(Field field) {
    if (field.ignored) return;
    if (!field.flattened) {
      for (const Attribute& attr : field.member_attrs.list) {
        unit_.diagnostics.error(
            attr.where,
            fmt::format("'mb::{}' names a member of '{}', which is not flattened", attr.name, field.name),
            "mark that field [[mb::flatten]], or name the field itself");
      }
      return flat.push_back(std::move(field));
    }
    const FieldType type = classify(unit_, field.type, KnownTypes::all);
    const CXXRecordDecl* record = struct_of(field, type);
    if (record == nullptr || flat.size() > max_fields) return;
    apply_attributes(field, type);
    if (field.path.empty()) field.path = {step_of(field, entry_.verbatim)};
    field.outer.push_back({field.decl, record, field.enclosure.initialized});

    const Attributes attrs = attributes_of(type.value, field.member_attrs);
    const std::size_t before = flat.size();
    for (Field& member :
         read_members(unit_, {type.value, simple_name(*record), field.where, attrs, entry_.verbatim})) {
      enclose(member, field);
      add(std::move(member));
    }
    if (flat.size() == before) {
      refuse(field, fmt::format("'{}' has no data members to store", simple_name(*record)),
             "leave the field out with [[mb::ignore]]");
    }
  }

 private:
  std::nullptr_t refuse(const Field& field, std::string_view problem, std::string help) {
    unit_.diagnostics.error(field.attrs.place("flatten").value_or(field.where),
                            fmt::format("'{}' cannot be flattened: {}", field.name, problem),
                            std::move(help));
    return nullptr;
  }

  const CXXRecordDecl* struct_of(const Field& field, const FieldType& type) {
    const std::string written = spell(unit_, field.decl->getType(), Aliases::kept);
    if (field.embedded || field.array) {
      return refuse(field, fmt::format("it has 'mb::{}' too", field.embedded ? "embed" : "array"),
                    "keep one of them");
    }
    if (type.form < Form::reference)
      return refuse(field, fmt::format("'{}' is one column already", written), "remove mb::flatten");
    const bool is_struct = type.holds_its_target() || class_name(type.value.type) == "std::pair";
    const CXXRecordDecl* record =
        is_struct ? complete_class(unit_, type.value.type, field.decl->getLocation()) : nullptr;
    if (record == nullptr || record->isUnion()) {
      return refuse(
          field, fmt::format("'{}' is no struct that is held by value", written),
          "hold a struct, or an optional one; store a container with [[mb::array]] or [[mb::embed]]");
    }
    if (is_marked_as_record(unit_, *record)) {
      return refuse(
          field, fmt::format("'{}' is a record, with a key and rows of its own", simple_name(*record)),
          "remove mb::flatten to refer to it; or move its values to a plain struct, and flatten that");
    }
    return record->isInvalidDecl() ? nullptr : record;
  }

  void apply_attributes(Field& field, const FieldType& type) {
    for (const Attribute& attr : field.attrs.list) {
      if (attr.name == "unique") {
        entry_.uniques.push_back({{field.name}, attr.where});
      } else if (attr.name == "index") {
        entry_.indexes.push_back({{field.name}, attr.where});
      } else if (attr.name == "check") {
        entry_.checks.push_back(attr.text());
      } else if (attr.name == "not_null" && type.optional) {
        unit_.diagnostics.error(
            attr.where, fmt::format("'mb::not_null' contradicts the optional type of '{}'", field.name),
            "remove the attribute, or the optional");
      } else if (!is_one_of(attr.name, {"flatten", "name", "renamed_from", "not_null", "primary_key"})) {
        unit_.diagnostics.error(
            attr.where,
            fmt::format("'mb::{}' is for one column, and '{}' is flattened", attr.name, field.name),
            "put it on a member of the struct");
      }
    }
    Enclosure& enclosure = field.enclosure;
    enclosure.optional = enclosure.optional || type.optional;
    enclosure.not_null = enclosure.not_null || field.attrs.has("not_null");
    // The initialiser of an optional struct says nothing about the members of one that is stored.
    enclosure.initialized = !type.optional && (enclosure.initialized || field.decl->hasInClassInitializer());
    enclosure.overridden = enclosure.overridden || has_chosen_value(unit_, *field.decl);
  }

  /// Returns the given attributes, and then those of the struct's own that name its members.
  Attributes attributes_of(const WrittenType& type, Attributes attrs) {
    for (const ClassPart& part : class_parts(type)) {
      for (const Attribute& attr : read_attributes(unit_, *part.decl).list) {
        if (is_one_of(attr.name, {"ignore", "embed", "array", "flatten"})) {
          attrs.list.push_back(attr);
        } else if (!is_marked_as_record(unit_, *part.decl) &&
                   !is_one_of(attr.name, {"type", "wrapper", "references"})) {
          unit_.diagnostics.warning(attr.where,
                                    fmt::format("'mb::{}' has no effect on '{}' where it is flattened",
                                                attr.name, simple_name(*part.decl)),
                                    "move it to the record, or to the field that is flattened");
        }
      }
    }
    return attrs;
  }

  void enclose(Field& member, const Field& outer) const {
    member.path = outer.path;
    member.path.push_back(step_of(member, entry_.verbatim));
    member.name = outer.name + "." + member.name;
    member.column = fit_name(outer.column + "_" + member.column);
    member.base.clear();
    member.outer = outer.outer;
    member.enclosure = outer.enclosure;
    if (const Attribute* key = outer.attrs.find("primary_key")) member.attrs.list.push_back(*key);
  }

  Unit& unit_;
  Entry& entry_;
};

}  // namespace

std::vector<Field> flatten_fields(Unit& unit, std::vector<Field> fields, Entry& entry) {
  Flattener flattener(unit, entry);
  for (Field& field : fields) flattener.add(std::move(field));
  return std::move(flattener.flat);
}

}  // namespace mb::scan
