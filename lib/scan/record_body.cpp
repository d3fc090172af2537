#include "scan/record_body.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "model/naming.hpp"
#include "scan/declaration.hpp"
#include "scan/fields.hpp"
#include "scan/flatten.hpp"
#include "scan/spelling.hpp"
#include "scan/version.hpp"
#include "scan/vocabulary.hpp"

namespace mb::scan {
namespace {

using namespace clang;

/// Whether the attribute says which table a class is, rather than what its rows look like.
bool is_identity(std::string_view attribute) {
  return attribute == "name" || attribute == "renamed_from" || attribute == "external" ||
         attribute == "view" || attribute == "view_sql" || attribute == "primary_key_name" ||
         attribute == "no_key";
}

/// The name of an index is taken by the table that declares it.
bool names_an_index(std::string_view attribute) {
  return attribute == "index_sql" || attribute == "unique_sql" || attribute == "named_index" ||
         attribute == "named_unique";
}

/// A later attribute replaces an earlier one of a kind that does not repeat.
void merge(Attributes& into, const Attribute& attr) {
  if (!find_usage(attr.name, on_record | on_alias)->repeats) {
    std::erase_if(into.list, [&](const Attribute& earlier) { return earlier.name == attr.name; });
  }
  into.list.push_back(attr);
}

/// Returns the attributes that the record inherits from its bases and, for an alias, from its class, and then
/// its own.
Attributes record_attributes(Unit& unit, const std::vector<ClassPart>& parts, const Attributes* alias_attrs) {
  Attributes merged;
  for (const ClassPart& part : parts) {
    const bool is_last = &part == &parts.back();
    const bool is_table =
        is_marked_as_record(unit, *part.decl) && part.decl->getTemplateInstantiationPattern() == nullptr;
    const bool is_own = is_last && (alias_attrs == nullptr || !is_table);
    for (const Attribute& attr : read_attributes(unit, *part.decl).list) {
      const bool is_taken = is_table && names_an_index(attr.name);
      const bool is_other_schema = is_table && !is_last && attr.name == "schema";
      if (!is_own && (is_identity(attr.name) || is_taken || is_other_schema)) continue;
      // One fixed name cannot serve every binding of a template; an alias brings its own.
      const bool is_binding = alias_attrs != nullptr && isa<ClassTemplateSpecializationDecl>(part.decl);
      if (is_binding && attr.name == "name" && !attr.substituted) continue;
      merge(merged, attr);
    }
  }
  if (alias_attrs != nullptr) {
    for (const Attribute& attr : alias_attrs->list) merge(merged, attr);
  }
  return merged;
}

class BodyReader {
 public:
  BodyReader(Unit& unit, const WrittenType& record, const Attributes* alias_attrs, Entry& entry)
      : unit_(unit),
        parts_(class_parts(record)),
        attrs_(record_attributes(unit, parts_, alias_attrs)),
        entry_(entry) {}

  void read() {
    apply_attributes();
    fields_ =
        read_members(unit_, {parts_.back().written, entry_.name, entry_.where, attrs_, entry_.verbatim});
    for (const ClassPart& part : parts_) read_needs(*part.decl);
    warn_of_unused_attributes();
    fields_ = flatten_fields(unit_, std::move(fields_), entry_);
    choose_key();
    for (const Field& field : fields_) add_field(unit_, field, entry_);
    check_version(unit_, fields_, entry_);
    entry_.declaration = format_declaration(read_declaration(unit_, fields_, *parts_.back().decl));
  }

 private:
  // What a record takes over from a base, or ignores by name, may well serve another record.
  void warn_of_unused_attributes() {
    const auto warn = [&](const Attribute& attr, const std::string& place) {
      unit_.diagnostics.warning(attr.where, fmt::format("'mb::{}' has no effect on {}", attr.name, place),
                                "remove it");
    };
    for (const Attribute& attr : attrs_.list) {
      if ((attr.name == "audit" || attr.name == "row_level_security") &&
          (entry_.external || entry_.view || entry_.view_sql) &&
          is_marked(unit_, *parts_.back().decl, attr.name))
        warn(attr, fmt::format("the {} '{}'", entry_.external ? "external table" : "view", entry_.name));
    }
    for (const Field& field : fields_) {
      const Attribute* ignore = field.attrs.find("ignore");
      if (ignore == nullptr) continue;
      for (const Attribute& attr : field.attrs.list) {
        const bool serves_other_engines = attr.engine.empty() && !ignore->engine.empty();
        if (&attr != ignore && !serves_other_engines)
          warn(attr, fmt::format("'{}', which is ignored", field.name));
      }
    }
  }

  std::string given(std::string_view name) const { return given_name(name, entry_.verbatim); }

  void apply_attributes() {
    entry_.verbatim = attrs_.has("verbatim");
    entry_.keyless = attrs_.has("no_key");
    entry_.row_level_security = attrs_.has("row_level_security");
    if (const auto name = attrs_.text("name")) {
      entry_.table = given(name->text);
      entry_.table_written = true;
    }
    if (const auto schema = attrs_.text("schema")) {
      entry_.schema = given(schema->text);
      entry_.schema_written = true;
    }
    for (const char* attribute : {"wrapper", "references"}) {
      const auto where = attrs_.place(attribute);
      if (!where || !is_marked_as_record(unit_, *parts_.back().decl) ||
          !is_marked(unit_, *parts_.back().decl, attribute))
        continue;
      unit_.diagnostics.error(
          *where, fmt::format("'mb::{}' is for a value's type, and '{}' is a record", attribute, entry_.name),
          "remove it, or mb::db");
    }
    entry_.renamed_from = attrs_.texts("renamed_from");
    entry_.checks = attrs_.texts("check");
    entry_.external = attrs_.has("external");
    entry_.audit = attrs_.has("audit");
    entry_.view = attrs_.text("view");
    entry_.view_sql = attrs_.text("view_sql");
    if (entry_.view && entry_.view_sql) {
      unit_.diagnostics.error(entry_.view_sql->where,
                              fmt::format("'{}' has both 'mb::view' and 'mb::view_sql'", entry_.name),
                              "keep one of them");
    }
    for (const Attribute& attr : attrs_.list) {
      if (attr.name == "unique") entry_.uniques.push_back({attr.arguments, attr.where});
      if (attr.name == "index") entry_.indexes.push_back({attr.arguments, attr.where});
      if (attr.name == "named_unique" || attr.name == "named_index") {
        (attr.name == "named_unique" ? entry_.uniques : entry_.indexes)
            .push_back(
                {{attr.arguments.begin() + 1, attr.arguments.end()}, attr.where, given(attr.arguments[0])});
      }
      if (attr.name == "named_check" || attr.name == "foreign_key_sql") {
        (attr.name == "named_check" ? entry_.named_checks : entry_.sql_foreign_keys)
            .push_back({given(attr.arguments[0]), {attr.arguments[1], attr.where}});
      }
      if (attr.name == "index_sql" || attr.name == "unique_sql") {
        entry_.sql_indexes.push_back(
            {{given(attr.arguments[0]), attr.name == "unique_sql", attr.arguments[1]}, attr.where});
      }
    }
  }

  void read_needs(const CXXRecordDecl& record) {
    for (const Decl* member : record.decls()) {
      const auto* method = dyn_cast_or_null<CXXMethodDecl>(member->getAsFunction());
      if (method == nullptr || !method->hasAttrs()) continue;
      for (const Attribute& attr : read_attributes(unit_, *method).list) {
        if (attr.name != "query" && attr.name != "join") continue;
        IndexNeed need{.function = method->getNameAsString(), .columns = {attr.arguments, attr.where}};
        if (attr.name == "join") {
          need.table = need.columns.names.front();
          need.columns.names.erase(need.columns.names.begin());
        }
        entry_.needs.push_back(std::move(need));
      }
    }
  }

  /// A flattened field stands for all of its members.
  Names with_members(const Names& names) const {
    Names all;
    for (const std::string& name : names) {
      const std::size_t before = all.size();
      for (const Field& field : fields_) {
        if (field.name.starts_with(name + ".")) all.push_back(field.name);
      }
      if (all.size() == before) all.push_back(name);
    }
    return all;
  }

  void choose_usual_key() {
    const auto is_id = [](const Field& field) {
      return snake_case(field.path.empty() ? field.name : field.path.front().field) == "id";
    };
    auto id = std::ranges::find_if(fields_, is_id);
    if (id == fields_.end()) id = std::ranges::find(fields_, "id", &Field::column);
    if (id != fields_.end()) {
      entry_.primary_key = {
          with_members({is_id(*id) && !id->path.empty() ? id->path.front().field : id->name}), id->where};
    }
  }

  /// The linker reports a name that is no column, and a record with no key.
  void choose_key() {
    ColumnList& key = entry_.primary_key;
    for (const Field& field : fields_) {
      const auto where = field.attrs.place("primary_key");
      if (!where) continue;
      if (key.names.empty()) key.where = *where;
      key.names.push_back(field.name);
    }
    if (const Attribute* listed = attrs_.find("primary_key")) {
      // An alias may choose another key for a class that the user cannot edit.
      if (!key.names.empty() && key.names != with_members(listed->arguments) &&
          entry_.kind != EntryKind::typeddict) {
        unit_.diagnostics
            .error(listed->where,
                   fmt::format("'{}' has 'mb::primary_key' on the record and on a field", entry_.name),
                   "name all of the key's fields in one of the two ways")
            .remarks.push_back({key.where, "the other is here"});
      }
      key = {with_members(listed->arguments), listed->where};
    }
    if (entry_.keyless && (!key.names.empty() || attrs_.has("primary_key_name"))) {
      unit_.diagnostics.error(*attrs_.place("no_key"),
                              fmt::format("'{}' is marked 'mb::no_key', and has a key", entry_.name),
                              "remove mb::no_key, or primary_key and primary_key_name");
    }
    const bool needs_key = !entry_.keyless && !entry_.view && !entry_.view_sql;
    if (key.names.empty() && needs_key) choose_usual_key();
    if (const auto name = attrs_.text("primary_key_name")) key.name = given(name->text);
    Names unknown = key.names.empty() && needs_key ? Names{"id"} : Names();
    for (const std::string& name : key.names) {
      Field* field = find_field(fields_, name, entry_.verbatim);
      if (field == nullptr && name.ends_with("_id"))
        field = find_field(fields_, name.substr(0, name.size() - 3), entry_.verbatim);
      if (field != nullptr) field->key = true;
      if (field == nullptr) unknown.push_back(name);
    }
    for (Field& field : fields_) {
      field.may_be_key = std::ranges::any_of(
          unknown, [&](const std::string& name) { return snake_case(field.name).ends_with("_" + name); });
    }
  }

  Unit& unit_;
  const std::vector<ClassPart> parts_;
  const Attributes attrs_;
  Entry& entry_;
  std::vector<Field> fields_;
};

}  // namespace

void read_record_body(Unit& unit, const WrittenType& record, const Attributes* alias_attrs, Entry& entry) {
  BodyReader(unit, record, alias_attrs, entry).read();
}

}  // namespace mb::scan
