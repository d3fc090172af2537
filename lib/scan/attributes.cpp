#include "scan/attributes.hpp"

#include <clang/Lex/Lexer.h>
#include <clang/Sema/EnterExpressionEvaluationContext.h>
#include <clang/Sema/Template.h>
#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "model/naming.hpp"
#include "scan/constants.hpp"
#include "scan/gnu_attributes.hpp"
#include "scan/vocabulary.hpp"
#include "scan/written_attributes.hpp"
#include "support/encoding.hpp"
#include "support/ranges.hpp"
#include "support/text.hpp"

namespace mb::scan {
namespace {

using namespace clang;

constexpr std::array<std::string_view, 3> record_makers = {"db", "view", "view_sql"};

unsigned place_of(const Decl& decl) {
  if (isa<CXXRecordDecl>(decl)) return on_class;
  if (isa<TypedefNameDecl>(decl))
    return is_record_for_any_engine(decl) ? on_alias | on_record_alias : on_alias;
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

class AttributeReader {
 public:
  AttributeReader(Unit& unit, const Decl& decl) : unit_(unit), decl_(decl) {}

  /// This checks the attributes of every engine, so that a mistake shows whichever engine is read.
  Attributes read_all() && {
    const std::vector<WrittenAttribute> all = written_attributes(decl_);
    for (const WrittenAttribute& written : all) {
      std::optional<std::string> engine = engine_of(written);
      if (written.name == "on_engine") {
        check_on_engine(*written.stored, all);
      } else if (std::optional<Attribute> attr = engine ? read(*written.stored, *engine) : std::nullopt) {
        if (is_new(*attr)) attrs_.list.push_back(std::move(*attr));
      }
    }
    if (const auto* tag = dyn_cast<TagDecl>(&decl_)) warn_of_gnu_attribute(unit_, *tag, attrs_);
    keep_those_that_count();
    return std::move(attrs_);
  }

  /// Returns an empty name for a general attribute, and nothing when the `on_engine` cannot be read.
  std::optional<std::string> engine_of(const WrittenAttribute& written) {
    if (written.on_engine == nullptr) return "";
    const std::optional<Attribute> on_engine = read(*written.on_engine);
    if (!on_engine) return std::nullopt;
    const LocatedString engine = on_engine->text();
    if (std::ranges::count(unit_.named_engines, engine.text, &LocatedString::text) == 0)
      unit_.named_engines.push_back(engine);
    return engine.text;
  }

 private:
  std::optional<Attribute> read(const StoredAttribute& stored, const std::string& engine = {}) {
    Attribute attr{
        .name = attribute_name(stored), .where = unit_.locate(stored.getLocation()), .engine = engine};
    const Usage* usage = find_usage(attr.name, place_of(decl_));
    if (usage == nullptr) {
      report_place(attr);
      return std::nullopt;
    }
    if (stored.args_size() < usage->min_arguments || stored.args_size() > usage->max_arguments) {
      report_count(attr, *usage);
      return std::nullopt;
    }
    for (Expr* argument : stored.args()) {
      if (argument == nullptr) return std::nullopt;
      if (argument->isInstantiationDependent()) {
        // A template's own attribute is read when the template is instantiated.
        if (decl_.isTemplated() || argument->containsErrors()) return std::nullopt;
        argument = substitute(*argument);
        attr.substituted = true;
        if (argument == nullptr) return std::nullopt;
      }
      if (auto text = evaluate(*argument, *usage, may_be_empty(attr)))
        attr.arguments.push_back(std::move(*text));
    }
    return attr.arguments.size() == stored.args_size() ? std::optional(std::move(attr)) : std::nullopt;
  }

  void check_on_engine(const StoredAttribute& stored, const std::vector<WrittenAttribute>& all) {
    const auto is_governed = [&](const WrittenAttribute& other) {
      return other.name != "on_engine" && other.on_engine != nullptr &&
             other.on_engine->getLocation() == stored.getLocation();
    };
    if (std::ranges::any_of(all, is_governed)) return;
    if (const std::optional<Attribute> attr = read(stored)) {
      unit_.diagnostics.error(
          attr->where, "'mb::on_engine' has no attribute after it",
          fmt::format("put it before the attributes that are for that engine alone, as in "
                      "[[mb::on_engine(\"{}\"), mb::name(\"...\")]]; each engine needs its own",
                      attr->text().text));
    }
  }

  void keep_those_that_count() {
    std::vector<std::string_view> replaced;
    for (const Attribute& attr : attrs_.list) {
      if (!attr.engine.empty() && attr.engine == unit_.engine) replaced.push_back(attr.name);
    }
    std::erase_if(attrs_.list, [&](const Attribute& attr) {
      return attr.engine.empty() ? holds(replaced, attr.name) : attr.engine != unit_.engine;
    });
  }

  /// A label or a title may be any text, and an engine may have columns with no type.
  bool may_be_empty(const Attribute& attr) const {
    return attr.name != "on_engine" &&
           (isa<EnumConstantDecl>(decl_) || (attr.name == "type" && !attr.engine.empty()));
  }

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

  /// Returns null after a failure, which Clang has reported.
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

  std::optional<std::string> evaluate(Expr& argument, const Usage& usage, bool may_be_empty) {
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
    const bool is_empty = text->empty() || (trim(*text).empty() && !is_verbatim());
    if (is_empty && !may_be_empty) return fail("is empty", sample);
    const std::vector<std::string> choices = choices_for(usage.name);
    if (choices.empty() || holds(choices, *text)) return text;
    const std::string meant = closest_match(*text, choices);
    return fail(fmt::format(R"(is "{}", but must be one of "{}")", *text, join(choices, R"(", ")")),
                meant.empty() ? sample : fmt::format("did you mean \"{}\"?", meant));
  }

  bool is_verbatim() const {
    const auto* field = dyn_cast<FieldDecl>(&decl_);
    return is_marked_for_any_engine(field != nullptr ? *field->getParent() : decl_, "verbatim");
  }

  std::string source_text(const Expr& expression) const {
    return Lexer::getSourceText(CharSourceRange::getTokenRange(expression.getSourceRange()),
                                unit_.context.getSourceManager(), unit_.context.getLangOpts())
        .str();
  }

  /// Saying the same thing twice is harmless; saying two things is not.
  bool is_new(const Attribute& attr) {
    for (const Attribute& earlier : attrs_.list) {
      if (earlier.name != attr.name || earlier.engine != attr.engine) continue;
      if (earlier.arguments == attr.arguments) return false;
      if (find_usage(attr.name, place_of(decl_))->repeats) continue;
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

std::optional<Attribute> Attributes::copy(std::string_view name) const {
  const Attribute* attr = find(name);
  return attr == nullptr ? std::nullopt : std::optional(*attr);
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
  return AttributeReader(unit, decl).read_all();
}

std::string given_name(std::string_view argument, bool verbatim) {
  return fit_name(verbatim ? std::string(argument) : lower_case(argument));
}

bool is_marked(Unit& unit, const Decl& decl, std::string_view name) {
  return std::ranges::any_of(written_attributes(decl), [&](const WrittenAttribute& written) {
    return written.name == name &&
           (written.on_engine == nullptr || AttributeReader(unit, decl).engine_of(written) == unit.engine);
  });
}

bool is_marked_for_any_engine(const Decl& decl, std::string_view name) {
  return std::ranges::count(written_attributes(decl), name, &WrittenAttribute::name) > 0;
}

bool is_marked_for_all_engines(const Decl& decl, std::string_view name) {
  return std::ranges::any_of(written_attributes(decl), [&](const WrittenAttribute& written) {
    return written.name == name && written.on_engine == nullptr;
  });
}

bool is_marked_as_record(Unit& unit, const Decl& decl) {
  return std::ranges::any_of(record_makers,
                             [&](std::string_view name) { return is_marked(unit, decl, name); });
}

bool is_record_for_any_engine(const Decl& decl) {
  return std::ranges::any_of(record_makers,
                             [&](std::string_view name) { return is_marked_for_any_engine(decl, name); });
}

}  // namespace mb::scan
