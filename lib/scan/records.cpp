#include "scan/records.hpp"

#include <fmt/format.h>

#include "model/entry_json.hpp"
#include "model/naming.hpp"
#include "scan/constants.hpp"
#include "scan/record_body.hpp"
#include "scan/spelling.hpp"

namespace mb::scan {
namespace {

using namespace clang;
using Entries = std::vector<Entry>;

Entries refuse(Unit& unit, const Decl& decl, std::string message, std::string help) {
  unit.diagnostics.error(unit.locate(decl), std::move(message), std::move(help));
  return {};
}

Entries refuse_union(Unit& unit, const NamedDecl& decl) {
  return refuse(unit, decl, fmt::format("'{}' is a union, which cannot be a record", simple_name(decl)),
                "make it a struct with an optional field for each member");
}

Entry start_entry(Unit& unit, const NamedDecl& decl) {
  return {.module = module_name(decl),
          .name = simple_name(decl),
          .schema = "public",
          .table = sql_name(simple_name(decl)),
          .where = unit.locate(decl),
          .comment = doc_comment(decl),
          .provisional = true};
}

std::string template_name(Unit& unit, const ClassTemplateDecl& source) {
  return spell(unit, *source.getTemplatedDecl());
}

Entry finish_entry(Unit& unit, Entry entry, const WrittenType& type,
                   const Attributes* alias_attrs = nullptr) {
  const CXXRecordDecl& record = *type.type->getAsCXXRecordDecl();
  entry.cpp_type = spell(unit, record);
  if (const auto* bound = dyn_cast<ClassTemplateSpecializationDecl>(&record)) {
    entry.cpp_template = template_name(unit, *bound->getSpecializedTemplate());
  }
  read_record_body(unit, type, alias_attrs, entry);
  return entry;
}

/// Reads an explicit instantiation or specialisation, which is named after its template and the arguments as
/// written.
Entry read_binding(Unit& unit, const ClassTemplateSpecializationDecl& bound) {
  const ClassTemplateSpecializationDecl* declared = nullptr;
  for (const Decl* each = bound.Decl::getMostRecentDecl(); each != nullptr; each = each->getPreviousDecl()) {
    const auto* earlier = cast<ClassTemplateSpecializationDecl>(each);
    if (earlier->getTemplateArgsAsWritten() != nullptr) declared = earlier;
  }
  std::vector<TemplateArgument> arguments = template_arguments(&bound);
  Entry entry = start_entry(unit, bound);
  if (declared != nullptr) {
    const ArrayRef<TemplateArgumentLoc> written = declared->getTemplateArgsAsWritten()->arguments();
    arguments.resize(std::min(arguments.size(), written.size()));
    for (std::size_t at = 0; at < arguments.size(); ++at) {
      if (arguments[at].getKind() == TemplateArgument::Type) arguments[at] = written[at].getArgument();
    }
    entry.where = unit.locate(declared->getTemplateArgsAsWritten()->getLAngleLoc());
    entry.where.column = std::max(1, entry.where.column - static_cast<int>(entry.name.size()));
  }
  std::string table = snake_case(entry.name);
  for (const TemplateArgument& argument : arguments) table += "_" + name_words(unit, argument);
  entry.table = fit_name(table);
  entry.name += spell_arguments(unit, template_arguments(&bound), Aliases::resolved);
  return finish_entry(unit, std::move(entry), {type_of(unit, bound), {{&bound, std::move(arguments)}}});
}

Entries read_template(Unit& unit, const CXXRecordDecl& pattern, const ClassTemplateDecl& source) {
  Entry own = start_entry(unit, pattern);
  own.is_template = true;
  own.cpp_template = template_name(unit, source);
  Entries entries{std::move(own)};
  // Reading one specialisation may instantiate others, so the list is copied.
  const std::vector<const ClassTemplateSpecializationDecl*> all(source.spec_begin(), source.spec_end());
  for (const ClassTemplateSpecializationDecl* each : all) {
    const auto* bound = cast_or_null<ClassTemplateSpecializationDecl>(each->getDefinition());
    if (bound == nullptr || bound->isInvalidDecl() || bound->getTemplateInstantiationPattern() != &pattern)
      continue;
    if (bound->isExplicitInstantiationOrSpecialization() || each->isExplicitInstantiationOrSpecialization()) {
      entries.push_back(read_binding(unit, *bound));
    }
  }
  return entries;
}

Entries read_class(Unit& unit, const CXXRecordDecl& declared) {
  const CXXRecordDecl* record = declared.getDefinition();
  const std::string name = simple_name(declared);
  if (record == nullptr) {
    return refuse(unit, declared, fmt::format("'{}' is marked as a record, but is only declared here", name),
                  "put the attribute on its definition; a reference needs only a plain forward declaration");
  }
  if (record->isInvalidDecl()) return {};
  if (record->isUnion()) return refuse_union(unit, *record);
  if (name.empty()) return refuse(unit, *record, "a record needs a name", "give the class a name");
  if (record->getDeclContext()->isDependentContext()) {
    return refuse(unit, *record, fmt::format("'{}' is inside a template, so it is not one class", name),
                  fmt::format("move it out, or take mb::db off it and bind it with an alias: "
                              "using Name [[mb::db]] = Outer<Argument>::{};",
                              name));
  }
  if (const ClassTemplateDecl* source = record->getDescribedClassTemplate())
    return read_template(unit, *record, *source);
  if (const auto* partial = dyn_cast<ClassTemplatePartialSpecializationDecl>(record)) {
    return read_template(unit, *record, *partial->getSpecializedTemplate());
  }
  if (const auto* bound = dyn_cast<ClassTemplateSpecializationDecl>(record))
    return {read_binding(unit, *bound)};
  return {finish_entry(unit, start_entry(unit, *record), {type_of(unit, *record)})};
}

Entries read_alias(Unit& unit, const TypedefNameDecl& alias) {
  const std::string name = alias.getNameAsString();
  if (alias.isTemplated()) {
    return refuse(unit, alias,
                  fmt::format("the alias '{}' depends on a template, so it is not one class", name),
                  "mark an alias that gives every argument: using ClickEvent [[mb::db]] = Event<Click>;");
  }
  const QualType type = alias.getUnderlyingType();
  const std::string written = spell(unit, type, Aliases::kept);
  if (!type->isRecordType()) {
    return refuse(
        unit, alias, fmt::format("the alias '{}' is marked as a record, but '{}' is no class", name, written),
        "make it an alias of a struct or a class; to choose a column's type, use [[mb::type(\"...\")]]");
  }
  const CXXRecordDecl* record = complete_class(unit, type, alias.getLocation());
  if (record == nullptr) {
    return refuse(unit, alias,
                  fmt::format("the fields of '{}' are unknown, as '{}' is not defined here", name, written),
                  "include the header that defines it");
  }
  if (record->isInvalidDecl()) return {};
  if (record->isUnion()) return refuse_union(unit, alias);
  Entry entry = start_entry(unit, alias);
  entry.kind = EntryKind::typeddict;
  if (entry.comment.empty()) entry.comment = doc_comment(*record);
  const Attributes attrs = read_attributes(unit, alias);
  return {finish_entry(unit, std::move(entry), resolve({type}), &attrs)};
}

Entries read_function(Unit& unit, FunctionDecl& declared) {
  const std::string name = declared.getNameAsString();
  const std::string help = fmt::format(
      "write it as: [[mb::db]] constexpr const char* {}() {{ return R\"({{\"version\": 1, ...}})\"; }}",
      name);
  const auto fail = [&](std::string_view problem) {
    return refuse(unit, declared, fmt::format("the function '{}' is marked 'mb::db', but {}", name, problem),
                  help);
  };
  if (!declared.isConstexpr()) return fail("is not constexpr");
  if (declared.getNumParams() > 0) return fail("has parameters");
  if (declared.isTemplated()) return fail("is a template, or inside one");
  FunctionDecl* function = declared.getDefinition();
  if (function == nullptr) return fail("is not defined here");
  std::string reason;
  std::optional<std::string> text = returned_text(unit.sema, *function, reason);
  if (!text)
    return fail(fmt::format("does not return constant text{}{}", reason.empty() ? "" : ": ", reason));
  // A fixed buffer is padded with NUL.
  text->erase(text->find_last_not_of('\0') + 1);

  const Location where = unit.locate(*function);
  Diagnostics found;
  Entries entries = parse_entries(*text, name, found);
  for (Diagnostic diagnostic : found.all()) {
    diagnostic.message =
        fmt::format("in line {} of what '{}' returns: {}", diagnostic.where.line, name, diagnostic.message);
    diagnostic.where = where;
    diagnostic.remarks.clear();
    unit.diagnostics.add(std::move(diagnostic));
  }
  for (Entry& entry : entries) {
    entry.where = where;
    entry.read_at = {};
  }
  return entries;
}

}  // namespace

Entries read_records(Unit& unit, Decl& decl) {
  if (decl.isInvalidDecl()) return {};
  if (const auto* record = dyn_cast<CXXRecordDecl>(&decl)) return read_class(unit, *record);
  if (const auto* alias = dyn_cast<TypedefNameDecl>(&decl)) return read_alias(unit, *alias);
  // Anywhere else the attribute is in the wrong place, which read_attributes reports.
  auto* function = dyn_cast<FunctionDecl>(&decl);
  return function != nullptr && read_attributes(unit, decl).has("db") ? read_function(unit, *function)
                                                                      : Entries();
}

}  // namespace mb::scan
