#include "scan/declaration.hpp"

#include <algorithm>
#include <functional>
#include <map>
#include <span>

#include "scan/cpp_names.hpp"
#include "scan/enums.hpp"
#include "scan/member_access.hpp"
#include "scan/shape.hpp"
#include "scan/spelling.hpp"
#include "scan/types.hpp"

namespace mb::scan {
namespace {

using namespace clang;
using Kind = CppType::Kind;

/// A template can hold ever larger instantiations of itself.
constexpr int max_depth = 64;
constexpr std::size_t max_types = 2000;

/// Which classes are described, where a field's type leads to one.
enum class Classes {
  /// The value is a reference, or has a column that is not JSON.
  none,
  /// The config may yet make the value JSON. A class that could be a record is left alone.
  plain_values,
  all
};

/// Whether the members of the class say all that it holds.
bool shows_its_members(const std::vector<ClassPart>& parts) {
  return std::ranges::none_of(parts, [](const ClassPart& part) {
    return part.decl->isUnion() ||
           llvm::any_of(part.decl->fields(), std::mem_fn(&FieldDecl::isAnonymousStructOrUnion)) ||
           (!part.decl->field_empty() && !is_passed_over(*part.decl) &&
            qualified_name(*part.decl).starts_with("std::"));
  });
}

class DeclarationReader {
 public:
  explicit DeclarationReader(Unit& unit) : unit_(unit) {}

  Declaration read(const std::vector<Field>& fields, const CXXRecordDecl& record) && {
    read_fields(fields, 0, record);
    return {.types = std::move(types_)};
  }

 private:
  int add(CppType type) {
    types_.push_back(std::move(type));
    return static_cast<int>(types_.size()) - 1;
  }

  /// All of `fields` lie in `holder`, which is `depth` flattened fields below the record.
  int read_fields(std::span<const Field> fields, std::size_t depth, const CXXRecordDecl& holder) {
    const int position = add({});
    CppType type;
    while (!fields.empty()) {
      const Field& first = fields.front();
      std::size_t count = 1;
      if (first.outer.size() == depth) {
        type.members.push_back(read_field(first, holder));
      } else {
        const FlattenedField& outer = first.outer[depth];
        while (count < fields.size() && fields[count].outer.size() > depth &&
               fields[count].outer[depth].decl == outer.decl)
          ++count;
        CppMember& member = type.members.emplace_back(describe_member(unit_, holder, *outer.decl));
        member.initialized = outer.initialized;
        member.type = read_fields(fields.first(count), depth + 1, *outer.record);
      }
      fields = fields.subspan(count);
    }
    describe_class(unit_, holder, type);
    types_[position] = std::move(type);
    return position;
  }

  CppMember read_field(const Field& field, const CXXRecordDecl& holder) {
    CppMember member = describe_member(unit_, holder, *field.decl);
    member.initialized = field.decl->hasInClassInitializer() || field.enclosure.initialized;
    member.defaulted = field.attrs.has("generated") || field.attrs.has("default_sql");
    member.embedded = field.embedded;
    member.is_version = field.attrs.has("version");
    member.holds_keys = !classify(unit_, field.type, KnownTypes::all).ref_key.isNull();
    const auto sql_type = field.attrs.text("type");
    Classes classes = sql_type ? Classes::none : Classes::plain_values;
    if (field.embedded || (sql_type && StringRef(sql_type->text).contains_insensitive("json")))
      classes = Classes::all;
    member.type = read_type(field.type, *field.decl, classes);
    return member;
  }

  int read_type(const WrittenType& written, const FieldDecl& field, Classes classes) {
    if (depth_ >= max_depth || types_.size() >= max_types) return 0;
    ++depth_;
    const FieldType type = classify(unit_, written, KnownTypes::all);
    const int position = read_wrapped(type, type.wrappers, field, classes);
    --depth_;
    return position;
  }

  int read_wrapped(const FieldType& type, std::span<const Wrapper> wrappers, const FieldDecl& field,
                   Classes classes) {
    if (wrappers.empty()) return read_value(type, field, classes);
    const Wrapper& wrapper = wrappers.front();
    if (wrapper.member == nullptr) return read_wrapped(type, wrappers.subspan(1), field, classes);
    const CXXRecordDecl& record = *wrapper.type->getAsCXXRecordDecl()->getDefinition();
    const auto [known, is_new] = wrappers_.try_emplace({&record, classes});
    if (!is_new) return known->second;
    // The class takes its place first, as it may hold itself.
    const int position = known->second = add({});
    CppType result{.kind = Kind::wrapper, .members = {describe_member(unit_, record, *wrapper.member)}};
    result.members.front().type = read_wrapped(type, wrappers.subspan(1), field, classes);
    describe_class(unit_, record, result);
    types_[position] = std::move(result);
    return position;
  }

  int read_value(const FieldType& type, const FieldDecl& field, Classes classes) {
    const WrittenType& value = type.value;
    if (type.form == Form::enumeration) return read_enumeration(value.type, field);
    if (type.form < Form::reference) return 0;
    if (const auto element = element_of(value, KnownTypes::all)) return read_type(*element, field, classes);
    if (const auto pointee = pointee_of(value, KnownTypes::all))
      return read_type(*pointee, field, classes == Classes::all ? classes : Classes::none);
    if (!type.ref_key.isNull()) return read_type(type_argument(value, 1), field, classes);
    if (mapped_of(value, KnownTypes::all) || multimapped_of(value))
      return read_arguments(value, 2, field, classes);
    const std::string name = class_name(value.type);
    if (name == "std::pair" || name == "std::tuple" || name == "std::variant")
      return read_arguments(value, template_arguments(value.type->getAsCXXRecordDecl()).size(), field,
                            classes);
    return name.empty() || name.starts_with("std::") ? 0 : read_object(value, field, classes);
  }

  int read_arguments(const WrittenType& value, std::size_t count, const FieldDecl& field, Classes classes) {
    CppType type{.kind = Kind::arguments};
    for (unsigned at = 0; at < count; ++at)
      type.arguments.push_back(read_type(type_argument(value, at), field, classes));
    return std::ranges::count(type.arguments, 0) == std::ssize(type.arguments) ? 0 : add(std::move(type));
  }

  int read_enumeration(QualType written, const FieldDecl& field) {
    const TagDecl* tag = written->getAsTagDecl();
    if (const auto known = known_.find(tag->getCanonicalDecl()); known != known_.end()) return known->second;
    const EnumType read = read_enum(unit_, written, field.getLocation());
    if (read.values.empty()) return 0;
    CppType type{.kind = Kind::enumeration, .name = cpp_name(unit_, *tag)};
    for (std::size_t at = 0; at < read.values.size(); ++at) {
      const EntryLabel& label = read.entry.labels[at];
      type.enumerators.push_back({label.label, type.name.is_private ? label.number : read.enumerators[at]});
    }
    return known_[tag->getCanonicalDecl()] = add(std::move(type));
  }

  const CXXRecordDecl* class_to_describe(QualType type, const FieldDecl& field, Classes classes) {
    if (classes == Classes::none || (classes == Classes::plain_values && may_be_record(unit_, type, field)))
      return nullptr;
    const CXXRecordDecl* record = complete_class(unit_, type, field.getLocation());
    if (record == nullptr || record->isInvalidDecl() || record->isAbstract() ||
        !is_defined_for(unit_, *record, field))
      return nullptr;
    // What a library's class hides changes with its version, so only a field's own attribute asks for it.
    const bool is_opaque = !record->isAggregate() && is_from_library(unit_, *record, unit_.locate(field));
    return is_opaque && classes == Classes::plain_values ? nullptr : record;
  }

  int read_object(const WrittenType& value, const FieldDecl& field, Classes classes) {
    const CXXRecordDecl* record = class_to_describe(value.type, field, classes);
    if (record == nullptr) return 0;
    if (const auto known = known_.find(record); known != known_.end()) return known->second;
    const std::vector<ClassPart> parts = class_parts(value);
    if (!shows_its_members(parts)) return 0;
    const int position = known_[record] = add({});
    CppType type{.kind = Kind::object,
                 .is_from_library = is_from_library(unit_, *record, unit_.locate(field))};
    for (const ClassPart& part : parts) {
      if (!is_passed_over(*part.decl)) add_members(part, *record, type);
    }
    describe_class(unit_, *record, type);
    types_[position] = std::move(type);
    return position;
  }

  void add_members(const ClassPart& part, const CXXRecordDecl& holder, CppType& object) {
    for (const FieldDecl* decl : part.decl->fields()) {
      const Attributes attrs = read_attributes(unit_, *decl);
      if (decl->getName().empty() || decl->isInvalidDecl() || attrs.has("ignore")) continue;
      CppMember& member = object.members.emplace_back(describe_member(unit_, holder, *decl));
      member.initialized = decl->hasInClassInitializer();
      member.key = attrs.text("name").value_or(LocatedString()).text;
      member.type = read_type(part.written.with(decl->getType()), *decl, Classes::all);
    }
  }

  Unit& unit_;
  std::vector<CppType> types_;
  std::map<const Decl*, int> known_;
  std::map<std::pair<const Decl*, Classes>, int> wrappers_;
  int depth_ = 0;
};

}  // namespace

Declaration read_declaration(Unit& unit, const std::vector<Field>& fields, const CXXRecordDecl& record) {
  // This reader looks further than the entry does, and what it meets there must not change the entry.
  Diagnostics diagnostics = std::exchange(unit.diagnostics, {});
  std::vector<LocatedString> named_engines = unit.named_engines;
  const bool lacks_definition = unit.lacks_definition;
  Declaration declaration = DeclarationReader(unit).read(fields, record);
  unit.diagnostics = std::move(diagnostics);
  unit.named_engines = std::move(named_engines);
  unit.lacks_definition = lacks_definition;
  return declaration;
}

}  // namespace mb::scan
