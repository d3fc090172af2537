#include "scan/attribute_log.hpp"

#include <clang/Basic/Version.h>
#include <clang/Sema/EnterExpressionEvaluationContext.h>
#include <clang/Sema/Lookup.h>
#include <clang/Sema/ParsedAttr.h>
#include <clang/Sema/Sema.h>

#include <map>
#include <mutex>

#include "scan/vocabulary.hpp"

namespace mb::scan {
namespace {

using namespace clang;

constexpr std::string_view prefix = "mb::";

/// Clang's attribute handlers are global, so they find their unit's log by its preprocessor.
class Logs {
 public:
  static Logs& all() {
    static Logs logs;
    return logs;
  }

  std::shared_ptr<AttributeLog> open(const Preprocessor& preprocessor) {
    const std::scoped_lock lock(mutex_);
    std::erase_if(logs_, [](const auto& entry) { return entry.second.expired(); });
    auto log = std::make_shared<AttributeLog>();
    logs_[&preprocessor] = log;
    return log;
  }

  std::shared_ptr<AttributeLog> find(const Preprocessor& preprocessor) {
    const std::scoped_lock lock(mutex_);
    const auto found = logs_.find(&preprocessor);
    return found == logs_.end() ? nullptr : found->second.lock();
  }

 private:
  std::mutex mutex_;
  std::map<const Preprocessor*, std::weak_ptr<AttributeLog>> logs_;
};

/// Clang hands over a lone name as an identifier. One that names nothing becomes a placeholder, which is
/// reported when the attribute is read.
Expr* argument_expression(Sema& sema, const ParsedAttr& attribute, unsigned index) {
  if (attribute.isArgExpr(index)) return attribute.getArgAsExpr(index);
  const IdentifierLoc& identifier = *attribute.getArgAsIdent(index);
#if CLANG_VERSION_MAJOR >= 21
  const DeclarationNameInfo name(identifier.getIdentifierInfo(), identifier.getLoc());
#else
  const DeclarationNameInfo name(identifier.Ident, identifier.Loc);
#endif
  const EnterExpressionEvaluationContext constant(sema, Sema::ExpressionEvaluationContext::ConstantEvaluated);
  LookupResult found(sema, name, Sema::LookupOrdinaryName);
  sema.LookupName(found, sema.getCurScope());
  found.suppressDiagnostics();
  if (found.getAsSingle<VarDecl>() != nullptr || found.getAsSingle<NonTypeTemplateParmDecl>() != nullptr) {
    const ExprResult reference = sema.BuildDeclarationNameExpr(CXXScopeSpec(), found, /*NeedsADL=*/false);
    if (reference.isUsable()) return reference.get();
  }
  return new (sema.Context) CXXNullPtrLiteralExpr(sema.Context.NullPtrTy, name.getLoc());
}

class NamedAttributes : public ParsedAttrInfo {
 protected:
  explicit NamedAttributes(std::string_view scope) {
    for (const Usage& usage : all_usages()) {
      const std::string& name = names_.emplace_back(std::string(scope).append(usage.name));
      spellings_.push_back({ParsedAttr::AS_CXX11, name.c_str()});
    }
    Spellings = spellings_;
    HasCustomParsing = 1;
  }

 private:
  std::deque<std::string> names_;
  std::vector<Spelling> spellings_;
};

/// Stores each attribute as it was written. Whether it makes sense is judged at the end of the unit.
class ScopedAttributes : public NamedAttributes {
 public:
  ScopedAttributes() : NamedAttributes(prefix) {}

  AttrHandling handleDeclAttribute(Sema& sema, Decl* decl, const ParsedAttr& attribute) const override {
    if (!isa<ParmVarDecl>(decl) && decl->getParentFunctionOrMethod() != nullptr) return AttributeNotApplied;
    SourceLocation where = attribute.getRange().getEnd();
    if (const auto log = Logs::all().find(sema.getPreprocessor())) {
      log->declarations.insert(decl);
      if (const auto seen = log->occurrence_ending_at.find(where); seen != log->occurrence_ending_at.end()) {
        log->occurrences[seen->second].attached = true;
        where = log->occurrences[seen->second].where;
      }
    }
    std::vector<Expr*> arguments;
    for (unsigned index = 0; index < attribute.getNumArgs(); ++index) {
      arguments.push_back(argument_expression(sema, attribute, index));
    }
    const std::string name = std::string(prefix).append(attribute.getAttrName()->getName());
    decl->addAttr(StoredAttribute::CreateImplicit(sema.Context, name, arguments.data(),
                                                  static_cast<unsigned>(arguments.size()), where));
    return AttributeApplied;
  }
};

/// Clang parses an attribute's arguments only when its bare name is registered. Being of the unknown kind,
/// `[[index]]` is then still treated as it is without mb.
class BareNames : public NamedAttributes {
 public:
  BareNames() : NamedAttributes("") { AttrKind = ParsedAttr::UnknownAttribute; }
};

const ParsedAttrInfoRegistry::Add<ScopedAttributes> scoped_attributes("mb", "");
const ParsedAttrInfoRegistry::Add<BareNames> bare_names("mb-bare", "");

/// Follows `[[ ... ]]` in the token stream. Clang drops a name that it does not know, with at most a warning,
/// and skips function bodies; neither may hide an `mb::` attribute.
class AttributeTokenWatcher {
 public:
  AttributeTokenWatcher(Preprocessor& preprocessor, std::shared_ptr<AttributeLog> log)
      : preprocessor_(&preprocessor), log_(std::move(log)) {}

  void operator()(const Token& token) {
    if (token.isAnnotation()) return;
    if (depth_ > 0) {
      inside(token);
    } else {
      outside(token);
    }
    previous_ = token.getKind();
  }

 private:
  void outside(const Token& token) {
    if (token.is(tok::l_square)) {
      if (previous_ != tok::l_square) return;
      depth_ = 2;
      common_scope_ = scope_ = {};
      return;
    }
    for (; first_of_run_ < log_->occurrences.size(); ++first_of_run_) {
      AttributeOccurrence& occurrence = log_->occurrences[first_of_run_];
      if (token.isOneOf(tok::kw_struct, tok::kw_class, tok::kw_enum)) {
        occurrence.before_keyword = tok::getKeywordSpelling(token.getKind());
      }
      occurrence.after_type = token.is(tok::identifier) && may_end_a_type(before_run_);
    }
    before_run_ = token;
  }

  bool may_end_a_type(const Token& token) const {
    return token.isOneOf(tok::identifier, tok::greater, tok::greatergreater, tok::star, tok::amp) ||
           token.isSimpleTypeSpecifier(preprocessor_->getLangOpts());
  }

  void inside(const Token& token) {
    if (token.isOneOf(tok::l_square, tok::l_paren, tok::l_brace)) {
      ++depth_;
    } else if (token.isOneOf(tok::r_square, tok::r_paren, tok::r_brace)) {
      if (--depth_ == 2 && is_ours()) note_end(token);
    } else if (depth_ == 2 && token.is(tok::comma)) {
      scope_ = {};
    } else if (depth_ == 2 && token.is(tok::coloncolon)) {
      scope_ = word_;
    } else if (depth_ == 2 && token.getIdentifierInfo() != nullptr) {
      word(token);
    }
  }

  void word(const Token& token) {
    word_ = token.getIdentifierInfo()->getName();
    if (previous_ == tok::kw_using) {
      common_scope_ = word_;
    } else if (is_ours()) {
      log_->occurrences.push_back({word_, token.getLocation()});
      note_end(token);
    } else if (is_attribute(word_) && !is_known_to_another_plugin() && may_have_arguments(token)) {
      divert_arguments(token.getLocation());
    }
  }

  bool is_ours() const { return scope_ == "mb" || common_scope_ == "mb"; }

  void note_end(const Token& token) {
    if (!log_->occurrences.empty())
      log_->occurrence_ending_at[token.getLocation()] = log_->occurrences.size() - 1;
  }

  bool is_known_to_another_plugin() const {
    const std::string name = std::string(scope_.empty() ? common_scope_ : scope_).append("::").append(word_);
    return llvm::any_of(getAttributePluginInstances(),
                        [&](const auto& info) { return info->hasSpelling(ParsedAttr::AS_CXX11, name); });
  }

  /// Whether the name may have arguments. The `db` of `[[db::column]]` does not, and must stay next to its
  /// colons.
  bool may_have_arguments(const Token& token) const {
    const SourceManager& sources = preprocessor_->getSourceManager();
    const auto next = Lexer::findNextToken(sources.getSpellingLoc(token.getLocation()), sources,
                                           preprocessor_->getLangOpts());
    // In a macro, what follows in the text need not be what follows in the expansion.
    const bool is_scoped = !scope_.empty() || !common_scope_.empty();
    return (next && next->is(tok::l_paren)) || (is_scoped && token.getLocation().isMacroID());
  }

  /// With our bare names registered, Clang would parse the arguments of `other::index(any tokens)` as
  /// expressions. As `other::index, skipped_by_mb(any tokens)` they are skipped, as they are without mb.
  void divert_arguments(SourceLocation where) {
    constexpr unsigned count = 2;
    auto tokens = std::make_unique<Token[]>(count);
    for (Token& token : std::span(tokens.get(), count)) {
      token.startToken();
      token.setLocation(where);
    }
    tokens[0].setKind(tok::comma);
    tokens[1].setKind(tok::identifier);
    tokens[1].setIdentifierInfo(preprocessor_->getIdentifierInfo("skipped_by_mb"));
    preprocessor_->EnterTokenStream(std::move(tokens), count, /*DisableMacroExpansion=*/true,
                                    /*IsReinject=*/true);
  }

  Preprocessor* preprocessor_;
  std::shared_ptr<AttributeLog> log_;
  tok::TokenKind previous_ = tok::unknown;
  /// This counts the open brackets, the attribute's own two included.
  int depth_ = 0;
  std::string_view common_scope_;
  std::string_view scope_;
  std::string_view word_;
  /// This is the first occurrence that only more attributes have followed so far.
  std::size_t first_of_run_ = 0;
  Token before_run_{};
};

}  // namespace

std::string_view attribute_name(const StoredAttribute& attribute) {
  const std::string_view annotation = attribute.getAnnotation();
  return annotation.starts_with(prefix) ? annotation.substr(prefix.size()) : std::string_view();
}

std::shared_ptr<AttributeLog> watch_attributes(Preprocessor& preprocessor) {
  auto log = Logs::all().open(preprocessor);
  preprocessor.setTokenWatcher(AttributeTokenWatcher(preprocessor, log));
  return log;
}

}  // namespace mb::scan
