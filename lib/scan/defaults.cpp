#include "scan/defaults.hpp"

#include <clang/Sema/Template.h>
#include <fmt/format.h>

#include <set>
#include <span>

#include "model/literal.hpp"
#include "scan/constants.hpp"
#include "scan/definitions.hpp"
#include "scan/enums.hpp"
#include "support/encoding.hpp"
#include "support/text.hpp"

namespace mb::scan {
namespace {

using namespace clang;
using Sql = std::optional<std::string>;

/// A template's member gets its initialiser only when a constructor needs it.
Expr* initializer_of(Unit& unit, const FieldDecl& field) {
  if (!field.hasInClassInitializer()) return nullptr;
  if (field.getInClassInitializer() == nullptr) {
    const CXXRecordDecl* pattern = cast<CXXRecordDecl>(field.getParent())->getTemplateInstantiationPattern();
    if (pattern == nullptr) return nullptr;
    for (FieldDecl* source : pattern->fields()) {
      if (source->getLocation() != field.getLocation()) continue;
      unit.sema.InstantiateInClassInitializer(field.getLocation(), const_cast<FieldDecl*>(&field), source,
                                              unit.sema.getTemplateInstantiationArgs(&field));
    }
  }
  Expr* initializer = field.getInClassInitializer();
  return initializer == nullptr || initializer->containsErrors() ? nullptr : initializer;
}

std::string integer_sql(const llvm::APSInt& value) { return llvm::toString(value, 10); }

std::string real_sql(llvm::APFloat value) {
  if (value.isNaN()) return "'NaN'";
  if (value.isInfinity()) return value.isNegative() ? "'-Infinity'" : "'Infinity'";
  // Unquoted, this would be the integer zero.
  if (value.isNegZero()) return "'-0'";
  if (&value.getSemantics() == &llvm::APFloat::IEEEsingle()) return fmt::format("{}", value.convertToFloat());
  bool is_rounded = false;
  value.convert(llvm::APFloat::IEEEdouble(), llvm::APFloat::rmNearestTiesToEven, &is_rounded);
  return fmt::format("{}", value.convertToDouble());
}

/// Whether `type` keeps an enum or a bool as its number.
bool is_integer_column(const Domain& column) {
  static const std::set<std::string, std::less<>> names = {"smallint", "int2",   "integer", "int",
                                                           "int4",     "bigint", "int8",    "numeric"};
  return column.kind == DomainKind::sql && names.contains(lower_case(trim(column.name)));
}

Sql text_sql(Unit& unit, const FieldDecl& field, Expr& initializer, QualType type) {
  Sql text;
  if (type->isCharType()) {
    const auto code = constant_value(unit.sema, initializer, type);
    if (code && code->isInt()) text = std::string(1, static_cast<char>(code->getInt().getExtValue()));
  } else {
    text = constant_text(unit.sema, initializer);
  }
  if (!text || text->find('\0') != std::string::npos) return std::nullopt;
  if (find_invalid_utf8(*text) != std::string::npos) {
    unit.diagnostics.error(
        unit.locate(initializer.getExprLoc()),
        fmt::format("the default of '{}' is not UTF-8, so a text column cannot hold it",
                    field.getNameAsString()),
        "save the file as UTF-8, or give the column a default of its own with [[mb::default_sql(\"...\")]]");
    return std::nullopt;
  }
  return text_literal(*text);
}

/// Returns the one member of a class such as a OneOf or a QFlags, wherever among its bases that is.
APValue only_member(APValue value) {
  while (value.isStruct() && value.getStructNumFields() + value.getStructNumBases() == 1)
    value = APValue(value.getStructNumFields() == 1 ? value.getStructField(0) : value.getStructBase(0));
  return value;
}

/// Returns the part of an object's value that is this member.
const APValue* member_in(const APValue& object, const CXXRecordDecl& record, const FieldDecl& member) {
  if (!object.isStruct()) return nullptr;
  if (declaresSameEntity(member.getParent(), &record)) return &object.getStructField(member.getFieldIndex());
  for (unsigned at = 0; at < object.getStructNumBases(); ++at) {
    const CXXRecordDecl& base = *record.bases_begin()[at].getType()->getAsCXXRecordDecl();
    if (const APValue* found = member_in(object.getStructBase(at), base, member)) return found;
  }
  return nullptr;
}

/// What an initialiser gives to the value inside the wrappers. A constructor may do anything with its
/// argument, so from there on only the evaluator can tell.
struct Unwrapped {
  Expr* expression = nullptr;
  std::optional<APValue> value;
};

Unwrapped unwrap(Unit& unit, Expr* initializer, std::span<const Wrapper> wrappers) {
  for (; initializer != nullptr; wrappers = wrappers.subspan(1)) {
    initializer = without_optional(unit.sema, *initializer);
    if (initializer == nullptr || wrappers.empty()) return {initializer};
    const Wrapper& outer = wrappers.front();
    Expr* inner = outer.member == nullptr ? atomic_initializer(unit.sema, *initializer, outer.type)
                                          : member_initializer(*initializer, *outer.member);
    if (inner == nullptr) break;
    initializer = inner;
  }
  if (initializer == nullptr) return {};
  std::optional<APValue> value = constant_value(unit.sema, *initializer, wrappers.front().type);
  for (const Wrapper& wrapper : wrappers) {
    const bool is_plain = value && wrapper.member != nullptr && !is_optional(wrapper.member->getType());
    const APValue* inner =
        is_plain ? member_in(*value, *wrapper.type->getAsCXXRecordDecl(), *wrapper.member) : nullptr;
    value = inner != nullptr ? std::optional(*inner) : std::nullopt;
  }
  return {nullptr, std::move(value)};
}

Default enum_default(Unit& unit, const FieldDecl& field, QualType type, const llvm::APSInt& value) {
  const EnumType labels = read_enum(unit, type, field.getLocation());
  if (labels.values.empty()) return {integer_sql(value)};
  if (const EntryLabel* label = label_of(labels, value)) return {text_literal(label->label)};
  // An enumerator that is ignored has no label on purpose.
  const auto* decl = dyn_cast<EnumDecl>(type->getAsTagDecl());
  const bool is_ignored =
      decl == nullptr || llvm::any_of(decl->enumerators(), [&](const EnumConstantDecl* one) {
        return llvm::APSInt::isSameValue(one->getInitVal(), value);
      });
  return {std::nullopt, is_ignored ? "" : integer_sql(value)};
}

}  // namespace

Default constant_default(Unit& unit, const FieldDecl& field, const FieldType& type, const Domain& column) {
  if (type.form >= Form::other_column) return {};
  Expr* written = initializer_of(unit, field);
  if (written == nullptr || needs_unshared_definition(field, *written)) return {};
  auto [initializer, value] = unwrap(unit, written, type.wrappers);
  const QualType value_type = type.value.type.getUnqualifiedType();
  if (type.form == Form::text && !(value_type->isCharType() && is_integer_column(column))) {
    return {initializer != nullptr ? text_sql(unit, field, *initializer, value_type) : std::nullopt};
  }

  if (initializer != nullptr) value = constant_value(unit.sema, *initializer, value_type);
  if (value) value = only_member(std::move(*value));
  if (value && value->isFloat()) return {real_sql(value->getFloat())};
  if (!value || !value->isInt()) return {};
  if (type.form == Form::integer || is_integer_column(column)) return {integer_sql(value->getInt())};
  if (type.form == Form::boolean) return {value->getInt().getBoolValue() ? "true" : "false"};
  return enum_default(unit, field, value_type, value->getInt());
}

bool has_chosen_value(Unit& unit, const FieldDecl& field) {
  Expr* initializer = initializer_of(unit, field);
  return initializer != nullptr && !is_empty_braces(*initializer);
}

}  // namespace mb::scan
