#include "scan/defaults.hpp"

#include <clang/Sema/Template.h>
#include <fmt/format.h>

#include <set>

#include "model/literal.hpp"
#include "scan/constants.hpp"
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

}  // namespace

Sql constant_default(Unit& unit, const FieldDecl& field, const FieldType& type, const Domain& column) {
  if (type.form >= Form::other_column) return std::nullopt;
  Expr* initializer = initializer_of(unit, field);
  if (initializer != nullptr) initializer = without_optional(unit.sema, *initializer);
  if (initializer == nullptr) return std::nullopt;
  const QualType value_type = type.value.type.getUnqualifiedType();
  if (type.form == Form::text && !(value_type->isCharType() && is_integer_column(column))) {
    return text_sql(unit, field, *initializer, value_type);
  }

  std::optional<APValue> value = constant_value(unit.sema, *initializer, value_type);
  if (value && value->isStruct() && value->getStructNumFields() == 1)
    value = APValue(value->getStructField(0));
  if (value && value->isFloat()) return real_sql(value->getFloat());
  if (!value || !value->isInt()) return std::nullopt;
  if (type.form == Form::integer || is_integer_column(column)) return integer_sql(value->getInt());
  if (type.form == Form::boolean) return value->getInt().getBoolValue() ? "true" : "false";
  const EnumType labels = read_enum(unit, value_type, field.getLocation());
  if (labels.values.empty()) return integer_sql(value->getInt());
  const EntryLabel* label = label_of(labels, value->getInt());
  return label == nullptr ? std::nullopt : Sql(text_literal(label->label));
}

}  // namespace mb::scan
