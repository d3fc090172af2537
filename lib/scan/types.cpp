#include "scan/types.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "model/lookup.hpp"
#include "scan/attributes.hpp"
#include "scan/constants.hpp"
#include "scan/spelling.hpp"
#include "scan/wrappers.hpp"

namespace mb::scan {
namespace {

using namespace clang;

struct Mapping {
  Form form = Form::unmapped;
  Domain domain;
};

Mapping text_column() { return {Form::text, primitive_domain("text")}; }
Mapping primitive_column(const char* name) { return {Form::other_column, primitive_domain(name)}; }
Mapping sql_column(std::string type) { return {Form::other_column, {DomainKind::sql, std::move(type)}}; }

bool is_plain_char(QualType type) {
  return type->isSpecificBuiltinType(BuiltinType::Char_S) || type->isSpecificBuiltinType(BuiltinType::Char_U);
}

bool is_byte(QualType type) {
  return type->isStdByteType() || type->isSpecificBuiltinType(BuiltinType::UChar);
}

/// Whether a std::chrono::duration counts days, or anything longer.
bool counts_days(QualType duration) {
  const std::vector<TemplateArgument> arguments = template_arguments(duration->getAsCXXRecordDecl());
  if (arguments.size() != 2 || !arguments[0].getAsType()->isIntegerType()) return false;
  const std::vector<TemplateArgument> ratio =
      template_arguments(arguments[1].getAsType()->getAsCXXRecordDecl());
  constexpr std::int64_t seconds_a_day = 86400;
  return ratio.size() == 2 && ratio[1].getAsIntegral() == 1 &&
         ratio[0].getAsIntegral().getExtValue() % seconds_a_day == 0;
}

Mapping map_core_class(const CXXRecordDecl& record) {
  static const std::map<std::string, Mapping, std::less<>> plain = {
      {"std::filesystem::path", text_column()},
      {"QString", text_column()},
      {"QByteArray", primitive_column("bytea")},
      {"QDateTime", primitive_column("timestamptz")},
      {"std::chrono::year_month_day", sql_column("date")},
      {"QDate", sql_column("date")},
      {"std::chrono::duration", sql_column("interval")},
      {"mb::Uuid", primitive_column("uuid")},
      {"boost::uuids::uuid", primitive_column("uuid")},
      {"QUuid", primitive_column("uuid")},
      {"mb::OneOf", {Form::one_of, {DomainKind::enumeration}}},
      {"nlohmann::basic_json", {Form::other_column, {DomainKind::embed}}},
  };
  const std::string name = qualified_name(record);
  if (const auto found = plain.find(name); found != plain.end()) return found->second;

  const std::vector<TemplateArgument> arguments = template_arguments(&record);
  if (arguments.empty()) return {};
  if (name == "mb::Vector") {
    return sql_column(fmt::format("vector({})", arguments[0].getAsIntegral().getZExtValue()));
  }
  if (arguments[0].getKind() != TemplateArgument::Type) return {};
  const QualType first = arguments[0].getAsType();
  if ((name == "std::basic_string" || name == "std::basic_string_view") && is_plain_char(first)) {
    return text_column();
  }
  if ((name == "std::vector" || name == "std::array") && is_byte(first)) return primitive_column("bytea");
  if (name == "std::chrono::time_point" && class_name(first) == "std::chrono::system_clock") {
    return counts_days(arguments[1].getAsType()) ? sql_column("date") : primitive_column("timestamptz");
  }
  return {};
}

/// Maps the classes that only KnownTypes::all has a column for.
Mapping map_further_class(const CXXRecordDecl& record) {
  const std::string name = qualified_name(record);
  if (name == "QUrl" || name == "boost::urls::url") return primitive_column("text");
  if (name == "QFlags") return {Form::integer, primitive_domain("bigint")};
  if (name == "QBitArray" || name == "boost::dynamic_bitset") return sql_column("bit varying");
  if (name != "std::bitset") return {};
  const std::uint64_t bits = template_arguments(&record).at(0).getAsIntegral().getZExtValue();
  return bits == 0 ? Mapping() : sql_column(fmt::format("bit({})", bits));
}

Mapping map_class(const CXXRecordDecl& record, KnownTypes known) {
  Mapping mapping = map_core_class(record);
  return mapping.form == Form::unmapped && known == KnownTypes::all ? map_further_class(record) : mapping;
}

Mapping map_canonical(const ASTContext& context, QualType type, KnownTypes known) {
  if (const CXXRecordDecl* record = type->getAsCXXRecordDecl()) return map_class(*record, known);
  if (type->isBooleanType()) return {Form::boolean, primitive_domain("boolean")};
  if (is_plain_char(type)) return text_column();
  if (type->isEnumeralType()) return {Form::enumeration, {DomainKind::enumeration}};
  // A wider number has no column that holds all of its values, but keeps its form for a default.
  if (type->isIntegerType()) {
    return {Form::integer, context.getIntWidth(type) <= 64 ? primitive_domain("bigint") : Domain()};
  }
  if (type->isRealFloatingType()) {
    const bool fits =
        context.getTypeSize(type) <= 64 && !type->isSpecificBuiltinType(BuiltinType::LongDouble);
    return {Form::real, fits ? primitive_domain("double") : Domain()};
  }
  if (type->isPointerType() && is_plain_char(type->getPointeeType())) return text_column();
  if (const ConstantArrayType* array = context.getAsConstantArrayType(type)) {
    if (is_plain_char(array->getElementType())) return text_column();
    if (is_byte(array->getElementType())) return primitive_column("bytea");
  }
  return {};
}

/// Fills in the target when the type is a single reference. It looks at the target's name, and no further.
bool find_target(const WrittenType& value, KnownTypes known, FieldType& field) {
  QualType target = value.type;
  if (class_name(target) == "mb::Ref") {
    const std::vector<TemplateArgument> arguments = template_arguments(target->getAsCXXRecordDecl());
    field.target = arguments[0].getAsType()->getAsCXXRecordDecl();
    field.ref_key = arguments[1].getAsType();
    return field.target != nullptr;
  }
  if (const auto pointee = pointee_of(value, known)) target = pointee->type;
  const CXXRecordDecl* record = target->getAsCXXRecordDecl();
  if (record == nullptr || simple_name(*record).empty() || map_class(*record, known).form != Form::unmapped)
    return false;
  const std::string name = qualified_name(*record);
  if (name.starts_with("std::") || name == "mb::Ref" || is_optional(target)) return false;
  const WrittenType inner = resolve(value.with(target));
  if (known == KnownTypes::all && (element_of(inner, known) || mapped_of(inner, known) ||
                                   multimapped_of(inner) || pointee_of(inner, known)))
    return false;
  field.target = record;
  return true;
}

/// Collects the names that `[types]` can match, up to the first `type` attribute.
class NameWalk {
 public:
  NameWalk(Unit& unit, FieldType& field) : unit_(unit), field_(field) {}

  /// This is an alias marked `wrapper` that the last call of through_aliases() met.
  const TypedefNameDecl* wrapper_alias = nullptr;

  WrittenType through_aliases(const WrittenType& written) {
    in_library_ = false;
    wrapper_alias = nullptr;
    if (written.type->getAs<TemplateSpecializationType>() != nullptr && !is_optional(written.type) &&
        written.type->getAs<TypedefType>() == nullptr) {
      add(spell(unit_, written.type, Aliases::kept));
    }
    return resolve(written, [&](const TypedefNameDecl& alias) { add_alias(alias); });
  }

  void add_resolved(QualType type) {
    const TagDecl* tag = type->getAsTagDecl();
    if (tag == nullptr) return add(spell(unit_, type));
    take_attribute(tag->getDefinition() != nullptr ? *tag->getDefinition() : *tag);
    const std::string name = qualified_name(*tag);
    // What a clock counts in is the library's choice.
    if (!name.starts_with("std::chrono::") && !name.starts_with("nlohmann::")) add(spell(unit_, *tag));
    if (name != "std::basic_string") add(name);
  }

  void add_alias(const TypedefNameDecl& alias) {
    take_attribute(alias);
    if (is_marked(unit_, alias, "wrapper")) wrapper_alias = &alias;
    // Only the first of a standard library's aliases is collected, since the rest differ between libraries.
    if (in_library_) return;
    const std::string name = qualified_name(alias);
    const bool is_system_number = name.ends_with("_t") && alias.getUnderlyingType()->isArithmeticType() &&
                                  unit_.context.getSourceManager().isInSystemHeader(alias.getLocation());
    if (is_system_number && (name == alias.getName() || alias.isInStdNamespace())) {
      add("std::" + alias.getNameAsString());
      add(alias.getNameAsString());
      in_library_ = true;
    } else if (name.starts_with("std::")) {
      // A trait such as conditional_t leads on to the user's own types.
      if (alias.getDescribedTemplate() != nullptr && name.ends_with("_t")) return;
      if (name.ends_with("::type") || name.find("::_") != std::string::npos) return;
      add(name);
      in_library_ = true;
    } else {
      add(name);
    }
  }

  void take_attribute(const Decl& decl) {
    if (!field_.sql_type && is_marked(unit_, decl, "type"))
      field_.sql_type = read_attributes(unit_, decl).copy("type");
    if (!field_.referred) field_.referred = read_referred(unit_, decl);
  }

 private:
  void add(std::string name) {
    if (field_.sql_type || name.empty() || std::ranges::count(field_.names, name) > 0) return;
    field_.names.push_back(std::move(name));
  }

  Unit& unit_;
  FieldType& field_;
  bool in_library_ = false;
};

/// Collects all that lies on the way to the value. A wrapper may point at itself, so the depth has a limit.
void find_value(Unit& unit, const WrittenType& written, KnownTypes known, FieldType& field) {
  constexpr std::size_t max_wrappers = 32;
  NameWalk walk(unit, field);
  for (std::optional<WrittenType> next = written; next;) {
    field.value = walk.through_aliases(*next);
    if (is_optional(field.value.type)) {
      field.optional = true;
      next = type_argument(field.value, 0);
      continue;
    }
    walk.add_resolved(field.value.type);
    if (field.wrappers.size() == max_wrappers) return;
    next = known == KnownTypes::all ? atomic_value_of(field.value) : std::nullopt;
    if (next) {
      field.wrappers.push_back({field.value.type});
    } else if (const auto member = wrapped_member(unit, field.value, walk.wrapper_alias)) {
      field.wrappers.push_back({field.value.type, member->decl});
      walk.take_attribute(*member->decl);
      next = member->type;
    }
  }
}

}  // namespace

std::optional<Referred> read_referred(Unit& unit, const Decl& decl) {
  const auto name =
      is_marked(unit, decl, "references") ? read_attributes(unit, decl).text("references") : std::nullopt;
  return name ? std::optional(Referred{*name, module_name(decl)}) : std::nullopt;
}

FieldType classify(Unit& unit, const WrittenType& written, KnownTypes known) {
  FieldType field;
  find_value(unit, written, known, field);
  FieldType doubtful;
  for (const TypedefNameDecl* alias : field.value.possible_aliases)
    NameWalk(unit, doubtful).add_alias(*alias);
  field.doubtful_names = std::move(doubtful.names);
  field.pointer = is_pointer(field.value.type, known);

  Mapping mapping = map_canonical(unit.context, field.value.type, known);
  field.form = mapping.form;
  field.domain = std::move(mapping.domain);
  if (field.form != Form::unmapped) return field;
  if (const auto element = element_of(field.value, known)) {
    FieldType each;
    find_value(unit, *element, known, each);
    if (find_target(each.value, known, field)) field.form = Form::list;
  } else if (find_target(field.value, known, field)) {
    field.form = Form::reference;
  }
  return field;
}

}  // namespace mb::scan
