#include "scan/record_body.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "model/naming.hpp"
#include "scan/fields.hpp"
#include "scan/spelling.hpp"
#include "scan/vocabulary.hpp"
#include "support/text.hpp"

namespace mb::scan {
namespace {

using namespace clang;

/// What says which table a class is, rather than what its rows look like.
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
void merge(Marks& into, const Mark& mark) {
  if (!find_usage(mark.name, on_record | on_alias)->repeats) {
    std::erase_if(into.list, [&](const Mark& earlier) { return earlier.name == mark.name; });
  }
  into.list.push_back(mark);
}

/// The record's own attributes, after those that it takes over from its bases and, for an alias, from its
/// class.
Marks record_marks(Unit& unit, const std::vector<ClassPart>& parts, const Marks* alias_marks) {
  Marks merged;
  for (const ClassPart& part : parts) {
    const bool is_last = &part == &parts.back();
    const bool is_table =
        is_marked_as_record(*part.decl) && part.decl->getTemplateInstantiationPattern() == nullptr;
    const bool is_own = is_last && (alias_marks == nullptr || !is_table);
    for (const Mark& mark : read_marks(unit, *part.decl).list) {
      const bool is_taken = is_table && names_an_index(mark.name);
      const bool is_other_schema = is_table && !is_last && mark.name == "schema";
      if (!is_own && (is_identity(mark.name) || is_taken || is_other_schema)) continue;
      // One fixed name cannot serve every binding of a template; an alias brings its own.
      const bool is_binding = alias_marks != nullptr && isa<ClassTemplateSpecializationDecl>(part.decl);
      if (is_binding && mark.name == "name" && !mark.substituted) continue;
      merge(merged, mark);
    }
  }
  if (alias_marks != nullptr) {
    for (const Mark& mark : alias_marks->list) merge(merged, mark);
  }
  return merged;
}

class BodyReader {
 public:
  BodyReader(Unit& unit, const WrittenType& record, const Marks* alias_marks, Entry& entry)
      : unit_(unit),
        parts_(class_parts(record)),
        marks_(record_marks(unit, parts_, alias_marks)),
        entry_(entry) {}

  void read() {
    read_attributes();
    for (const ClassPart& part : parts_) {
      // Such a base, like enable_shared_from_this, holds nothing of the user's.
      if (&part != &parts_.back() && is_library_base(*part.decl)) continue;
      if (hides_its_fields(*part.decl)) return refuse_standard_class();
      collect_fields(*part.decl, part.written);
      read_needs(*part.decl);
    }
    for (const Written& name : marks_.texts("ignore")) set_flag(name, "ignore", &Field::ignored);
    for (const Written& name : marks_.texts("embed")) set_flag(name, "embed", &Field::embedded);
    warn_of_unused_marks();
    std::erase_if(fields_, [](const Field& field) { return field.ignored; });
    choose_key();
    for (const Field& field : fields_) {
      if (!refuse_union_member(field)) add_field(unit_, field, entry_);
    }
  }

 private:
  static bool is_library_base(const CXXRecordDecl& base) {
    const std::string name = qualified_name(base);
    return name == "std::enable_shared_from_this" || name == "boost::enable_shared_from_this" ||
           name == "QObject";
  }

  static bool hides_its_fields(const CXXRecordDecl& part) {
    return !part.field_empty() && part.field_begin()->getName().starts_with("_") &&
           qualified_name(part).starts_with("std::");
  }

  void refuse_standard_class() {
    unit_.diagnostics.error(
        entry_.where,
        fmt::format("'{}' is, or derives from, a standard class whose contents are no columns", entry_.name),
        "make that class a field of the record, and mark the field [[mb::embed]]");
  }

  // What a record takes over from a base, or ignores by name, may well serve another record.
  void warn_of_unused_marks() {
    const auto warn = [&](const Mark& mark, const std::string& place) {
      unit_.diagnostics.warning(mark.where, fmt::format("'mb::{}' has no effect on {}", mark.name, place),
                                "remove it");
    };
    for (const Mark& mark : marks_.list) {
      if ((mark.name == "audit" || mark.name == "row_level_security") &&
          (entry_.external || entry_.view || entry_.view_sql) && is_marked(*parts_.back().decl, mark.name))
        warn(mark, fmt::format("the {} '{}'", entry_.external ? "external table" : "view", entry_.name));
    }
    for (const Field& field : fields_) {
      if (!field.marks.has("ignore")) continue;
      for (const Mark& mark : field.marks.list) {
        if (mark.name != "ignore") warn(mark, fmt::format("'{}', which is ignored", field.name));
      }
    }
  }

  std::string given(std::string_view name) const { return given_name(name, entry_.verbatim); }

  void read_attributes() {
    entry_.verbatim = marks_.has("verbatim");
    entry_.keyless = marks_.has("no_key");
    entry_.row_level_security = marks_.has("row_level_security");
    if (const auto name = marks_.text("name")) {
      entry_.table = given(name->text);
      entry_.table_written = true;
    }
    if (const auto schema = marks_.text("schema")) {
      entry_.schema = given(schema->text);
      entry_.schema_written = true;
    }
    entry_.renamed_from = marks_.texts("renamed_from");
    entry_.checks = marks_.texts("check");
    entry_.external = marks_.has("external");
    entry_.audit = marks_.has("audit");
    entry_.view = marks_.text("view");
    entry_.view_sql = marks_.text("view_sql");
    if (entry_.view && entry_.view_sql) {
      unit_.diagnostics.error(entry_.view_sql->where,
                              fmt::format("'{}' has both 'mb::view' and 'mb::view_sql'", entry_.name),
                              "keep one of them");
    }
    for (const Mark& mark : marks_.list) {
      if (mark.name == "unique") entry_.uniques.push_back({mark.arguments, mark.where});
      if (mark.name == "index") entry_.indexes.push_back({mark.arguments, mark.where});
      if (mark.name == "named_unique" || mark.name == "named_index") {
        (mark.name == "named_unique" ? entry_.uniques : entry_.indexes)
            .push_back(
                {{mark.arguments.begin() + 1, mark.arguments.end()}, mark.where, given(mark.arguments[0])});
      }
      if (mark.name == "named_check" || mark.name == "foreign_key_sql") {
        (mark.name == "named_check" ? entry_.named_checks : entry_.sql_foreign_keys)
            .push_back({given(mark.arguments[0]), {mark.arguments[1], mark.where}});
      }
      if (mark.name == "index_sql" || mark.name == "unique_sql") {
        entry_.sql_indexes.push_back(
            {{given(mark.arguments[0]), mark.name == "unique_sql", mark.arguments[1]}, mark.where});
      }
    }
  }

  void collect_fields(const RecordDecl& record, const WrittenType& written) {
    for (const FieldDecl* decl : record.fields()) {
      // Clang has reported an invalid field, and made up a type for it.
      if (decl->isInvalidDecl()) continue;
      Marks marks = read_marks(unit_, *decl);
      const bool ignored = marks.has("ignore");
      const bool embedded = marks.has("embed");
      if (decl->isAnonymousStructOrUnion()) {
        if (!ignored) collect_fields(*decl->getType()->getAsRecordDecl(), written);
      } else if (!decl->getName().empty()) {
        const auto name = marks.text("name");
        fields_.push_back({decl, written.with(decl->getType()), std::move(marks), decl->getNameAsString(),
                           name ? given(name->text) : sql_name(decl->getName()), embedded, ignored});
      }
    }
  }

  bool refuse_union_member(const Field& field) {
    for (const DeclContext* owner = field.decl->getParent(); isa<RecordDecl>(owner);
         owner = owner->getParent()) {
      const auto& record = *cast<RecordDecl>(owner);
      if (!record.isAnonymousStructOrUnion()) break;
      if (!record.isUnion()) continue;
      unit_.diagnostics.error(unit_.locate(*field.decl),
                              fmt::format("'{}' is in an anonymous union, which has no columns", field.name),
                              "use an optional field for each member, or mark each member [[mb::ignore]]");
      return true;
    }
    return false;
  }

  void read_needs(const CXXRecordDecl& record) {
    for (const Decl* member : record.decls()) {
      const auto* method = dyn_cast_or_null<CXXMethodDecl>(member->getAsFunction());
      if (method == nullptr || !method->hasAttrs()) continue;
      for (const Mark& mark : read_marks(unit_, *method).list) {
        if (mark.name != "query" && mark.name != "join") continue;
        IndexNeed need{.function = method->getNameAsString(), .columns = {mark.arguments, mark.where}};
        if (mark.name == "join") {
          need.table = need.columns.names.front();
          need.columns.names.erase(need.columns.names.begin());
        }
        entry_.needs.push_back(std::move(need));
      }
    }
  }

  /// A field's own name comes before any column's.
  Field* find_field(const std::string& name) {
    auto found = std::ranges::find(fields_, name, &Field::name);
    if (found == fields_.end()) found = std::ranges::find(fields_, given(name), &Field::column);
    return found == fields_.end() ? nullptr : &*found;
  }

  void set_flag(const Written& name, std::string_view attribute, bool Field::* flag) {
    if (Field* field = find_field(name.text)) {
      field->*flag = true;
      return;
    }
    std::vector<std::string> names;
    for (const Field& field : fields_) names.push_back(field.name);
    const std::string meant = closest_match(name.text, names);
    unit_.diagnostics.error(
        name.where,
        fmt::format("'mb::{}' names '{}', which is no field of '{}'", attribute, name.text, entry_.name),
        meant.empty() ? fmt::format("its fields are: {}", join(names, ", "))
                      : fmt::format("did you mean \"{}\"?", meant));
  }

  /// The linker reports a name that is no column, and a record with no key.
  void choose_key() {
    ColumnList& key = entry_.primary_key;
    for (const Field& field : fields_) {
      const auto where = field.marks.place("primary_key");
      if (!where) continue;
      if (key.names.empty()) key.where = *where;
      key.names.push_back(field.name);
    }
    if (const Mark* listed = marks_.find("primary_key")) {
      // An alias may choose another key for a class that the user cannot edit.
      if (!key.names.empty() && key.names != listed->arguments && entry_.kind != EntryKind::typeddict) {
        unit_.diagnostics
            .error(listed->where,
                   fmt::format("'{}' has 'mb::primary_key' on the record and on a field", entry_.name),
                   "name all of the key's fields in one of the two ways")
            .remarks.push_back({key.where, "the other is here"});
      }
      key = {listed->arguments, listed->where};
    }
    if (entry_.keyless && (!key.names.empty() || marks_.has("primary_key_name"))) {
      unit_.diagnostics.error(*marks_.place("no_key"),
                              fmt::format("'{}' is marked 'mb::no_key', and has a key", entry_.name),
                              "remove mb::no_key, or primary_key and primary_key_name");
    }
    if (key.names.empty() && !entry_.keyless && !entry_.view && !entry_.view_sql) {
      auto id = std::ranges::find(fields_, "id", [](const Field& field) { return snake_case(field.name); });
      if (id == fields_.end()) id = std::ranges::find(fields_, "id", &Field::column);
      if (id != fields_.end()) key = {{id->name}, unit_.locate(*id->decl)};
    }
    if (const auto name = marks_.text("primary_key_name")) key.name = given(name->text);
    for (const std::string& name : key.names) {
      Field* field = find_field(name);
      if (field == nullptr && name.ends_with("_id")) field = find_field(name.substr(0, name.size() - 3));
      if (field != nullptr) field->key = true;
    }
  }

  Unit& unit_;
  const std::vector<ClassPart> parts_;
  const Marks marks_;
  Entry& entry_;
  std::vector<Field> fields_;
};

}  // namespace

void read_record_body(Unit& unit, const WrittenType& record, const Marks* alias_marks, Entry& entry) {
  BodyReader(unit, record, alias_marks, entry).read();
}

}  // namespace mb::scan
