#include "scan/constants.hpp"

#include <clang/AST/ExprCXX.h>
#include <clang/Sema/EnterExpressionEvaluationContext.h>
#include <clang/Sema/Initialization.h>

#include <set>

#include "scan/spelling.hpp"
#include "support/encoding.hpp"

namespace mb::scan {
namespace {

using namespace clang;
using Text = std::optional<std::string>;

/// A string made from a count and a character is evaluated only up to this length.
constexpr std::uint64_t max_repeat = 1U << 20U;

/// While it lives, expressions that we build fail quietly, and the constexpr functions in them are
/// instantiated.
class TentativeEvaluation {
 public:
  explicit TentativeEvaluation(Sema& sema)
      : constant_(sema, Sema::ExpressionEvaluationContext::ConstantEvaluated), trap_(sema, true) {}

  Expr* result(ExprResult built) const {
    const bool is_sound = built.isUsable() && !trap_.hasErrorOccurred() && !built.get()->isValueDependent();
    return is_sound ? built.get() : nullptr;
  }

 private:
  EnterExpressionEvaluationContext constant_;
  Sema::SFINAETrap trap_;
};

Expr* cast_to(Sema& sema, Expr& expression, QualType type) {
  if (sema.Context.hasSameUnqualifiedType(expression.getType(), type)) return &expression;
  const TentativeEvaluation tentative(sema);
  const SourceLocation where = expression.getExprLoc();
  return tentative.result(sema.BuildCStyleCastExpr(where, sema.Context.getTrivialTypeSourceInfo(type, where),
                                                   where, &expression));
}

Expr* call_member(Sema& sema, Expr& object, StringRef name, QualType type) {
  const TentativeEvaluation tentative(sema);
  const SourceLocation where = object.getExprLoc();
  CXXScopeSpec no_scope;
  const ExprResult member = sema.BuildMemberReferenceExpr(
      &object, object.getType(), where, /*IsArrow=*/false, no_scope, SourceLocation(), nullptr,
      DeclarationNameInfo(&sema.Context.Idents.get(name), where), nullptr, nullptr);
  if (!member.isUsable()) return nullptr;
  const ExprResult call = sema.BuildCallExpr(nullptr, member.get(), where, {}, where);
  if (!call.isUsable()) return nullptr;
  const InitializedEntity result = InitializedEntity::InitializeTemporary(type);
  return tentative.result(sema.PerformCopyInitialization(result, where, call));
}

/// Strips what changes nothing about text: parentheses, temporaries, conversions between class types.
Expr& bare(Expr& expression) {
  Expr* current = &expression;
  for (Expr* before = nullptr; before != current;) {
    before = current;
    current = current->IgnoreImplicit()->IgnoreParens();
    if (auto* cast = dyn_cast<ExplicitCastExpr>(current);
        cast != nullptr && cast->getType()->isRecordType()) {
      current = cast->getSubExpr();
    } else if (auto* list = dyn_cast<CXXStdInitializerListExpr>(current)) {
      current = list->getSubExpr();
    } else if (auto* braces = dyn_cast<InitListExpr>(current);
               braces != nullptr && braces->getNumInits() == 1) {
      if (braces->isStringLiteralInit() || braces->isTransparent()) current = braces->getInit(0);
    }
  }
  return *current;
}

template <class Call>
std::vector<Expr*> written_arguments(Call& call) {
  std::vector<Expr*> arguments;
  for (unsigned index = 0; index < call.getNumArgs(); ++index) {
    if (!call.getArg(index)->isDefaultArgument()) arguments.push_back(call.getArg(index));
  }
  return arguments;
}

bool is_text_class(QualType type) {
  static const std::set<std::string, std::less<>> names = {
      "std::basic_string", "std::basic_string_view", "std::filesystem::path", "QString",
      "QStringView",       "QLatin1String",          "QLatin1StringView",     "QByteArrayView"};
  return names.contains(class_name(type));
}

bool is_char_pointer(QualType type) {
  return (type->isPointerType() || type->isArrayType()) && type->getPointeeOrArrayElementType()->isCharType();
}

std::string literal_text(const StringLiteral& literal) {
  if (literal.getCharByteWidth() == 1) return literal.getBytes().str();
  std::string text;
  for (unsigned at = 0; at < literal.getLength(); ++at) {
    char32_t code = literal.getCodeUnit(at);
    if (code >= 0xD800 && code < 0xDC00 && at + 1 < literal.getLength()) {
      code = 0x10000 + ((code - 0xD800) << 10U) + (literal.getCodeUnit(++at) - 0xDC00);
    }
    append_utf8(text, code);
  }
  return text;
}

class TextEvaluator {
 public:
  explicit TextEvaluator(Sema& sema) : sema_(sema), context_(sema.Context) { status_.Diag = &notes_; }

  Text evaluate(Expr& written) {
    if (written.isValueDependent()) return std::nullopt;
    if (written.getType()->isCharType()) {
      const auto code = number(written);
      return code ? Text(std::string(1, static_cast<char>(*code))) : std::nullopt;
    }
    Expr& expression = bare(written);
    if (const auto* literal = dyn_cast<StringLiteral>(&expression)) return literal_text(*literal);
    if (auto* list = dyn_cast<InitListExpr>(&expression); list != nullptr && list->getType()->isArrayType()) {
      return characters(*list);
    }
    if (auto* choice = dyn_cast<ConditionalOperator>(&expression)) {
      const auto condition = number(*choice->getCond());
      return condition ? evaluate(*condition != 0 ? *choice->getTrueExpr() : *choice->getFalseExpr())
                       : std::nullopt;
    }
    if (is_text_class(expression.getType())) {
      if (auto* construction = dyn_cast<CXXConstructExpr>(&expression)) return constructed(*construction);
      auto* call = dyn_cast<CallExpr>(&expression);
      if (call != nullptr && is_from_library(*call)) {
        // What else a library's string can do at compile time depends on the standard.
        Text text = library_call(*call);
        if (text || class_name(expression.getType()) != "std::basic_string_view") return text;
      }
    }
    if (auto* call = dyn_cast<CallExpr>(&expression);
        call != nullptr && callee(*call) == "QtPrivate::qMakeStringPrivate") {
      return evaluate(*call->getArg(0));
    }
    return evaluated(expression);
  }

  /// Uses Clang's constant evaluator alone.
  Text evaluated(Expr& expression) {
    const QualType pointer = context_.getPointerType(context_.CharTy.withConst());
    Expr* data = nullptr;
    Expr* size = nullptr;
    if (is_char_pointer(expression.getType())) {
      data = cast_to(sema_, expression, pointer);
      if (data != nullptr) data = sema_.DefaultLvalueConversion(data).get();
      std::uint64_t length = 0;
      if (data == nullptr || !data->EvaluateAsRValue(status_, context_, /*InConstantContext=*/true) ||
          status_.HasSideEffects || !data->tryEvaluateStrLen(length, context_)) {
        return std::nullopt;
      }
      const QualType size_type = context_.getSizeType();
      size = IntegerLiteral::Create(context_, llvm::APInt(context_.getIntWidth(size_type), length), size_type,
                                    expression.getExprLoc());
    } else if (expression.getType()->isRecordType()) {
      data = call_member(sema_, expression, "data", pointer);
      size = call_member(sema_, expression, "size", context_.getSizeType());
    }
    std::string text;
    if (data == nullptr || size == nullptr ||
        !expression.EvaluateCharRangeAsString(text, size, data, context_, status_)) {
      return std::nullopt;
    }
    return text;
  }

  std::string reason() const {
    llvm::SmallString<128> text;
    if (!notes_.empty()) notes_.front().second.EmitToString(context_.getDiagnostics(), text);
    return text.str().str();
  }

 private:
  static std::string callee(const CallExpr& call) {
    return call.getDirectCallee() == nullptr ? "" : qualified_name(*call.getDirectCallee());
  }

  static bool is_from_library(const CallExpr& call) {
    const std::string name = callee(call);
    return name.starts_with("std::") || class_name(call.getType()).starts_with('Q');
  }

  std::optional<std::int64_t> number(const Expr& expression) const {
    Expr::EvalResult result;
    if (!expression.EvaluateAsInt(result, context_, Expr::SE_NoSideEffects, /*InConstantContext=*/true)) {
      return std::nullopt;
    }
    return result.Val.getInt().getExtValue();
  }

  /// Reads a list such as `{'a', 'b', '\0'}`.
  Text characters(InitListExpr& list) {
    std::string text;
    for (Expr* element : list.inits()) {
      const Text character = element->getType()->isCharType() ? evaluate(*element) : std::nullopt;
      if (!character) return std::nullopt;
      text += *character;
    }
    // The terminators of a char[N] are not part of its text; those in an initializer_list are.
    if (!list.getType().isConstQualified()) text.erase(text.find_last_not_of('\0') + 1);
    return text;
  }

  Text constructed(CXXConstructExpr& construction) {
    const std::vector<Expr*> arguments = written_arguments(construction);
    if (arguments.empty()) return "";
    if (arguments.size() == 1) return evaluate(*arguments[0]);
    if (arguments.size() > 2 || !arguments[1]->getType()->isIntegerType()) return std::nullopt;
    if (is_char_pointer(arguments[0]->getType())) {
      const Text text = evaluate(*arguments[0]);
      const auto size = number(*arguments[1]);
      if (!text || !size || static_cast<std::uint64_t>(*size) > text->size()) return std::nullopt;
      return text->substr(0, static_cast<std::size_t>(*size));
    }
    if (!arguments[0]->getType()->isIntegerType()) return std::nullopt;
    const auto count = number(*arguments[0]);
    const auto character = number(*arguments[1]);
    if (!count || !character || static_cast<std::uint64_t>(*count) > max_repeat) return std::nullopt;
    return std::string(static_cast<std::size_t>(*count), static_cast<char>(*character));
  }

  Text library_call(CallExpr& call) {
    if (auto* suffixed = dyn_cast<UserDefinedLiteral>(&call)) {
      const bool is_string = suffixed->getLiteralOperatorKind() == UserDefinedLiteral::LOK_String;
      return is_string ? evaluate(*call.getArg(0)) : std::nullopt;
    }
    const std::string name = callee(call);
    if (name == "std::operator+" && call.getNumArgs() == 2) {
      const Text left = evaluate(*call.getArg(0));
      const Text right = evaluate(*call.getArg(1));
      return left && right ? Text(*left + *right) : std::nullopt;
    }
    if (name == "QString::fromUtf8" && written_arguments(call).size() == 1) return evaluate(*call.getArg(0));
    return std::nullopt;
  }

  Sema& sema_;
  ASTContext& context_;
  Expr::EvalResult status_;
  llvm::SmallVector<PartialDiagnosticAt, 4> notes_;
};

}  // namespace

Text constant_text(Sema& sema, Expr& expression) { return TextEvaluator(sema).evaluate(expression); }

Text returned_text(Sema& sema, FunctionDecl& function, std::string& reason) {
  Expr* call = nullptr;
  {
    const TentativeEvaluation tentative(sema);
    const SourceLocation where = function.getLocation();
    Expr* name = sema.BuildDeclRefExpr(&function, function.getType(), VK_LValue, where);
    call = tentative.result(sema.BuildCallExpr(nullptr, name, where, {}, where));
  }
  TextEvaluator evaluator(sema);
  Text text = call == nullptr ? std::nullopt : evaluator.evaluated(*call);
  reason = evaluator.reason();
  return text;
}

std::optional<APValue> constant_value(Sema& sema, Expr& expression, QualType type) {
  const Expr* converted = expression.isValueDependent() ? nullptr : cast_to(sema, expression, type);
  Expr::EvalResult result;
  if (converted == nullptr ||
      !converted->EvaluateAsRValue(result, sema.Context, /*InConstantContext=*/true) ||
      result.HasSideEffects || (result.HasUndefinedBehavior && !result.Val.isFloat())) {
    return std::nullopt;
  }
  return std::move(result.Val);
}

Expr* member_initializer(Expr& expression, const FieldDecl& member) {
  auto* braces = dyn_cast<InitListExpr>(&bare(expression));
  const CXXRecordDecl* record = braces != nullptr ? braces->getType()->getAsCXXRecordDecl() : nullptr;
  if (!declaresSameEntity(record, member.getParent()) || record->isUnion()) return nullptr;
  unsigned at = record->getNumBases();
  for (const FieldDecl* field : record->fields()) {
    if (field == &member) break;
    at += field->isUnnamedBitField() ? 0 : 1;
  }
  if (at >= braces->getNumInits()) return nullptr;
  auto* fallback = dyn_cast<CXXDefaultInitExpr>(braces->getInit(at));
  return fallback != nullptr ? fallback->getExpr() : braces->getInit(at);
}

Expr* atomic_initializer(Sema& sema, Expr& expression, QualType atomic) {
  auto* construction = dyn_cast<CXXConstructExpr>(&bare(expression));
  if (construction == nullptr) return nullptr;
  const std::vector<Expr*> arguments = written_arguments(*construction);
  if (!arguments.empty()) return arguments.front();
  const std::vector<TemplateArgument> held = template_arguments(atomic->getAsCXXRecordDecl());
  const QualType type = held.empty() ? sema.Context.IntTy : held.front().getAsType();
  return type->isScalarType() ? new (sema.Context) ImplicitValueInitExpr(type) : nullptr;
}

bool is_empty_braces(Expr& expression) {
  Expr& made = bare(expression);
  if (auto* construction = dyn_cast<CXXConstructExpr>(&made)) return written_arguments(*construction).empty();
  const auto* braces = dyn_cast<InitListExpr>(&made);
  if (braces != nullptr && braces->getSyntacticForm() != nullptr) braces = braces->getSyntacticForm();
  return braces != nullptr && braces->getNumInits() == 0;
}

bool is_optional(QualType type) {
  const std::string name = class_name(type);
  return name == "std::optional" || name == "boost::optional";
}

Expr* without_optional(Sema& sema, Expr& expression) {
  if (!is_optional(expression.getType())) {
    const std::string name = class_name(expression.getType());
    return name == "std::nullopt_t" || name == "boost::none_t" ? nullptr : &expression;
  }
  Expr& made = bare(expression);
  std::vector<Expr*> arguments;
  auto* call = dyn_cast<CallExpr>(&made);
  if (auto* construction = dyn_cast<CXXConstructExpr>(&made)) {
    arguments = written_arguments(*construction);
    if (arguments.empty()) return nullptr;
    if (class_name(arguments[0]->getType()) == "std::in_place_t") {
      arguments.erase(arguments.begin());
    }
  } else if (call != nullptr && call->getDirectCallee() != nullptr &&
             qualified_name(*call->getDirectCallee()) == "std::make_optional") {
    arguments = written_arguments(*call);
  }
  if (arguments.size() == 1) return without_optional(sema, *arguments[0]);
  // Taking the value of an empty optional is no constant expression.
  const TentativeEvaluation tentative(sema);
  return tentative.result(sema.BuildUnaryOp(nullptr, made.getExprLoc(), UO_Deref, &made));
}

}  // namespace mb::scan
