#include "scan/attributes.hpp"

#include <clang/Lex/Lexer.h>
#include <clang/Sema/EnterExpressionEvaluationContext.h>
#include <clang/Sema/Template.h>
#include <fmt/format.h>

#include <algorithm>

#include "model/naming.hpp"
#include "scan/attribute_log.hpp"
#include "scan/constants.hpp"
#include "scan/vocabulary.hpp"
#include "support/encoding.hpp"
#include "support/ranges.hpp"
#include "support/text.hpp"

namespace mb::scan {
namespace {

using namespace clang;

/// Those of every declaration of the same thing, and of the template that it was made from.
std::vector<const StoredAttribute*> stored_attributes(const Decl& decl) {
  std::vector<const StoredAttribute*> found;
  const auto collect = [&](const Decl& from) {
    for (const Decl* each : from.redecls()) {
      for (const auto* attribute : each->specific_attrs<StoredAttribute>()) {
        const auto same = [&](const Attr* other) { return other->getLocation() == attribute->getLocation(); };
        if (!attribute_name(*attribute).empty() && std::ranges::none_of(found, same))
          found.push_back(attribute);
      }
    }
  };
  collect(*decl.getCanonicalDecl());
  if (const auto* record = dyn_cast<CXXRecordDecl>(&decl)) {
    if (const CXXRecordDecl* pattern = record->getTemplateInstantiationPattern()) collect(*pattern);
  }
  return found;
}

unsigned place_of(const Decl& decl) {
  if (isa<CXXRecordDecl>(decl)) return on_class;
  if (isa<TypedefNameDecl>(decl)) return is_marked_as_record(decl) ? on_alias | on_record_alias : on_alias;
  if (isa<FieldDecl>(decl)) return on_field;
  if (isa<EnumDecl>(decl)) return on_enum;
  if (isa<EnumConstantDecl>(decl)) return on_enumerator;
  if (const auto* method = dyn_cast<CXXMethodDecl>(&decl)) {
    return method->isStatic() ? on_method | on_function : on_method;
  }
  return isa<FunctionDecl>(decl) ? on_function : nowhere;
}

std::string_view describe(const Decl& decl) {
  if (isa<CXXRecordDecl>(decl)) return "a class";
  if (isa<TypedefNameDecl>(decl)) return "an alias that is no record";
  if (isa<FieldDecl>(decl)) return "a field";
  if (isa<EnumDecl>(decl)) return "an enum";
  if (isa<EnumConstantDecl>(decl)) return "an enumerator";
  if (isa<CXXMethodDecl>(decl)) return "a member function";
  if (isa<FunctionDecl>(decl)) return "a free function";
  if (isa<ParmVarDecl>(decl)) return "a parameter";
  if (isa<NamespaceDecl>(decl)) return "a namespace";
  if (const auto* variable = dyn_cast<VarDecl>(&decl)) {
    return variable->isStaticDataMember() ? "a static member, which is never a column" : "a variable";
  }
  return "this kind of declaration";
}

std::string arguments_wanted(const Usage& usage) {
  if (usage.max_arguments == 0) return "no arguments";
  std::string least = counted(usage.min_arguments, "argument");
  if (usage.min_arguments == usage.max_arguments) return least;
  return usage.min_arguments == 0 ? "at most " + counted(usage.max_arguments, "argument")
                                  : "at least " + least;
}

/// GCC 12 rejects a class that has both kinds of attribute between its keyword and its name, in either order.
void warn_of_gnu_attribute(Unit& unit, const TagDecl& tag, const Attributes& attrs) {
  const SourceManager& sources = unit.context.getSourceManager();
  const auto is_before_name = [&](const Attr* attribute) {
    return !attribute->isInherited() && attribute->getLocation().isValid() &&
           sources.isPointWithin(attribute->getLocation(), tag.getInnerLocStart(), tag.getLocation());
  };
  const auto is_gnu = [&](const Attr* one) {
    return one->isGNUAttribute() && !one->isImplicit() && is_before_name(one);
  };
  // A macro may well be one that only Clang expands.
  const auto is_spelt_out = [&](const StoredAttribute* one) {
    return !attribute_name(*one).empty() && one->getLocation().isFileID() && is_before_name(one);
  };
  if (attrs.list.empty() || llvm::none_of(tag.attrs(), is_gnu) ||
      llvm::none_of(tag.specific_attrs<StoredAttribute>(), is_spelt_out))
    return;
  std::vector<std::string> written;
  for (const Attribute& attr : attrs.list) {
    std::vector<std::string> literals;
    for (const std::string& argument : attr.arguments)
      literals.push_back('"' + replace_all(replace_all(argument, "\\", "\\\\"), "\"", "\\\"") + '"');
    written.push_back(literals.empty() ? std::string(attr.name)
                                       : fmt::format("{}({})", attr.name, join(literals, ", ")));
  }
  unit.diagnostics.warning(
      attrs.list.front().where,
      fmt::format("GCC 12 rejects '{}', which has both [[...]] and __attribute__ before its name",
                  tag.getNameAsString()),
      fmt::format("include <mb/mb.hpp>, and write MB_MARK({}) in place of the [[mb::...]]",
                  join(written, ", ")));
}

class AttributeReader {
 public:
  AttributeReader(Unit& unit, const Decl& decl) : unit_(unit), decl_(decl) {}

  void read(const StoredAttribute& attribute) {
    Attribute attr{attribute_name(attribute), unit_.locate(attribute.getLocation())};
    const Usage* usage = find_usage(attr.name, place_of(decl_));
    if (usage == nullptr) return report_place(attr);
    if (attribute.args_size() < usage->min_arguments || attribute.args_size() > usage->max_arguments) {
      return report_count(attr, *usage);
    }
    for (Expr* argument : attribute.args()) {
      if (argument == nullptr) return;
      if (argument->isInstantiationDependent()) {
        // A template's own attribute is read when something binds it.
        if (decl_.isTemplated() || argument->containsErrors()) return;
        argument = substitute(*argument);
        attr.substituted = true;
        if (argument == nullptr) return;
      }
      if (auto text = evaluate(*argument, *usage)) attr.arguments.push_back(std::move(*text));
    }
    if (attr.arguments.size() == attribute.args_size() && is_new(attr, *usage)) {
      attrs_.list.push_back(std::move(attr));
    }
  }

  Attributes take() { return std::move(attrs_); }

 private:
  void report_place(const Attribute& attr) {
    std::string help = fmt::format("put it on {}", places_of(attr.name));
    if (isa<TypedefNameDecl>(decl_) && find_usage(attr.name, on_record_alias) != nullptr) {
      help += ", or add mb::db to make this alias a record";
    }
    unit_.diagnostics.error(
        attr.where, fmt::format("'mb::{}' cannot stand on {}", attr.name, describe(decl_)), std::move(help));
  }

  void report_count(const Attribute& attr, const Usage& usage) {
    std::string help = fmt::format("write {}", example(usage));
    const Usage* on_records = find_usage(attr.name, on_record);
    if (on_records != nullptr && on_records != &usage) {
      help += fmt::format("; a list goes on the record, as in struct {} Name", example(*on_records));
    }
    unit_.diagnostics.error(attr.where,
                            fmt::format("'mb::{}' takes {} here", attr.name, arguments_wanted(usage)),
                            std::move(help));
  }

  /// Null after a failure, which Clang has reported.
  Expr* substitute(Expr& argument) {
    Sema& sema = unit_.sema;
    const Decl* owner = &decl_;
    while (!isa<CXXRecordDecl>(owner)) {
      if (owner->getDeclContext() == nullptr) return &argument;
      owner = cast<Decl>(owner->getDeclContext());
    }
    auto* record = const_cast<CXXRecordDecl*>(cast<CXXRecordDecl>(owner));
    const Sema::InstantiatingTemplate instantiating(sema, argument.getExprLoc(), record);
    const Sema::ContextRAII inside(sema, record);
    const LocalInstantiationScope scope(sema);
    const EnterExpressionEvaluationContext constant(sema,
                                                    Sema::ExpressionEvaluationContext::ConstantEvaluated);
    const ExprResult result = sema.SubstExpr(&argument, sema.getTemplateInstantiationArgs(record));
    return result.isUsable() ? result.get() : nullptr;
  }

  std::optional<std::string> evaluate(Expr& argument, const Usage& usage) {
    const auto fail = [&](std::string_view problem, std::string help) {
      unit_.diagnostics.error(unit_.locate(argument.getBeginLoc()),
                              fmt::format("the argument of 'mb::{}' {}", usage.name, problem),
                              std::move(help));
      return std::nullopt;
    };
    const std::string sample = fmt::format("write it as in {}", example(usage));
    const bool is_character = argument.getType()->isAnyCharacterType();
    std::optional<std::string> text = is_character ? std::nullopt : constant_text(unit_.sema, argument);
    if (!text) {
      const std::string written = source_text(argument);
      const bool is_word = !written.empty() && std::ranges::all_of(written, [](char c) {
        return isAsciiIdentifierContinue(static_cast<unsigned char>(c));
      });
      return fail("must be a string literal or constant text",
                  is_word ? fmt::format("did you mean \"{}\", in quotes?", written) : sample);
    }
    if (text->find('\0') != std::string::npos) return fail("holds a NUL character", "remove the \\0");
    if (find_invalid_utf8(*text) != std::string::npos) return fail("is not UTF-8", "save the file as UTF-8");
    // A label or a title may be any text.
    const bool is_empty = text->empty() || (trim(*text).empty() && !is_verbatim());
    if (is_empty && !isa<EnumConstantDecl>(decl_)) return fail("is empty", sample);
    const std::vector<std::string> choices = choices_for(usage.name);
    if (choices.empty() || holds(choices, *text)) return text;
    const std::string meant = closest_match(*text, choices);
    return fail(fmt::format(R"(is "{}", but must be one of "{}")", *text, join(choices, R"(", ")")),
                meant.empty() ? sample : fmt::format("did you mean \"{}\"?", meant));
  }

  bool is_verbatim() const {
    const auto* field = dyn_cast<FieldDecl>(&decl_);
    return is_marked(field != nullptr ? *field->getParent() : decl_, "verbatim");
  }

  std::string source_text(const Expr& expression) const {
    return Lexer::getSourceText(CharSourceRange::getTokenRange(expression.getSourceRange()),
                                unit_.context.getSourceManager(), unit_.context.getLangOpts())
        .str();
  }

  /// Saying the same thing twice is harmless; saying two things is not.
  bool is_new(const Attribute& attr, const Usage& usage) {
    for (const Attribute& earlier : attrs_.list) {
      if (earlier.name != attr.name) continue;
      if (earlier.arguments == attr.arguments) return false;
      if (usage.repeats) continue;
      unit_.diagnostics
          .error(attr.where, fmt::format("'mb::{}' is given twice, with different arguments", attr.name),
                 "keep one of them")
          .remarks.push_back({earlier.where, "the other is here"});
      return false;
    }
    return true;
  }

  Unit& unit_;
  const Decl& decl_;
  Attributes attrs_;
};

}  // namespace

const Attribute* Attributes::find(std::string_view name) const {
  const auto found = std::ranges::find(list, name, &Attribute::name);
  return found == list.end() ? nullptr : &*found;
}

std::optional<LocatedString> Attributes::text(std::string_view name) const {
  const Attribute* attr = find(name);
  return attr == nullptr ? std::nullopt : std::optional(attr->text());
}

std::optional<Location> Attributes::place(std::string_view name) const {
  const Attribute* attr = find(name);
  return attr == nullptr ? std::nullopt : std::optional(attr->where);
}

std::vector<LocatedString> Attributes::texts(std::string_view name) const {
  std::vector<LocatedString> texts;
  for (const Attribute& attr : list) {
    if (attr.name != name) continue;
    for (const std::string& argument : attr.arguments) texts.push_back({argument, attr.where});
  }
  return texts;
}

Attributes read_attributes(Unit& unit, const Decl& decl) {
  unit.consulted.insert(&decl);
  AttributeReader reader(unit, decl);
  for (const StoredAttribute* attribute : stored_attributes(decl)) reader.read(*attribute);
  Attributes attrs = reader.take();
  if (const auto* tag = dyn_cast<TagDecl>(&decl)) warn_of_gnu_attribute(unit, *tag, attrs);
  return attrs;
}

std::string given_name(std::string_view argument, bool verbatim) {
  return fit_name(verbatim ? std::string(argument) : lower_case(argument));
}

bool is_marked(const Decl& decl, std::string_view name) {
  return std::ranges::any_of(stored_attributes(decl), [&](const StoredAttribute* attribute) {
    return attribute_name(*attribute) == name;
  });
}

bool is_marked_as_record(const Decl& decl) {
  return is_marked(decl, "db") || is_marked(decl, "view") || is_marked(decl, "view_sql");
}

}  // namespace mb::scan
