#include "scan/fields.hpp"

#include <fmt/format.h>

#include "model/lookup.hpp"
#include "model/naming.hpp"
#include "scan/defaults.hpp"
#include "scan/enums.hpp"
#include "scan/shape.hpp"
#include "scan/spelling.hpp"
#include "scan/types.hpp"

namespace mb::scan {
namespace {

using namespace clang;

class FieldReader {
 public:
  FieldReader(Unit& unit, const Field& field, Entry& entry)
      : unit_(unit), field_(field), marks_(field.marks), entry_(entry), type_(classify(unit, field.type)) {}

  void add() {
    read_attributes();
    read_nullability();
    const bool is_column = field_.embedded || marks_.has("type") || type_.sql_type;
    if (is_column || (type_.form != Form::reference && type_.form != Form::list)) return add_column();
    // A Ref is a reference whatever `[types]` says.
    if (type_.ref_key.isNull()) column_.type_names = type_.names;
    if (type_.form == Form::list) return add_list();
    add_reference();
  }

 private:
  void error(const Location& where, std::string message, std::string help) {
    unit_.diagnostics.error(where, std::move(message), std::move(help));
  }

  std::string written_type() { return spell(unit_, field_.decl->getType(), Aliases::kept); }

  void read_attributes() {
    column_.name = field_.column;
    column_.named = marks_.has("name");
    column_.where = unit_.locate(*field_.decl);
    column_.field = field_.name;
    column_.unique = marks_.has("unique");
    column_.index = marks_.has("index");
    column_.renamed_from = marks_.texts("renamed_from");
    column_.backfill = marks_.text("backfill");
    column_.convert = marks_.text("convert");
    column_.checks = marks_.texts("check");
    column_.from = marks_.text("from");
    column_.comment = doc_comment(*field_.decl);
    if (const auto sql = marks_.text("default_sql")) {
      column_.server_default = sql->text;
      column_.default_sql_at = sql->where;
    }
    if (column_.from && !entry_.view) {
      error(column_.from->where,
            fmt::format("'mb::from' is for the fields of a view, and '{}' is none", entry_.name),
            "remove it, or mark the class [[mb::view(\"Root\")]]");
    }
    if (const auto where = marks_.place("generated")) {
      const std::string kind = marks_.text("generated")->text;
      column_.generation = kind == "serial"            ? Generation::serial
                           : kind == "identity_always" ? Generation::identity_always
                                                       : Generation::identity;
      if (!field_.key && kind.empty()) {
        error(*where,
              fmt::format("'mb::generated' is for a key, and '{}' is not part of the key", field_.name),
              "add mb::primary_key; number another column with [[mb::generated(\"identity\")]], or give it a "
              "default with [[mb::default_sql(\"...\")]]");
      } else if (column_.default_sql_at) {
        error(*where, fmt::format("'{}' has both 'mb::generated' and 'mb::default_sql'", field_.name),
              "keep one of them");
      }
    }
  }

  void read_nullability() {
    const auto not_null = marks_.place("not_null");
    if (not_null && type_.optional) {
      error(*not_null, fmt::format("'mb::not_null' contradicts the optional type of '{}'", field_.name),
            "remove the attribute, or the optional");
    }
    if (not_null || field_.key) return;
    column_.nullable = type_.optional || type_.pointer || field_.decl->hasInClassInitializer();
    column_.nullable_by_initializer = column_.nullable && !type_.optional && !type_.pointer;
  }

  void refuse(std::initializer_list<std::string_view> attributes, std::string_view wanted,
              std::string_view found) {
    for (const std::string_view attribute : attributes) {
      const auto where = marks_.place(attribute);
      if (!where) continue;
      error(*where, fmt::format("'mb::{}' is for {}, and '{}' is {}", attribute, wanted, field_.name, found),
            fmt::format("remove the attribute, or make the field {}", wanted));
    }
  }

  void add_column() {
    const char* found = field_.embedded ? "embedded" : "a scalar field";
    refuse({"on_delete", "on_update", "deferrable", "foreign_key_name", "inverse"},
           "a reference to a record or a list of records", found);
    refuse({"many_to_many", "junction"}, "a list of records", found);
    read_domain();
    if (!field_.embedded && !column_.enumeration) {
      column_.shape = describe_enum_shape(unit_, type_, *field_.decl);
      warn_of_renamed_members(unit_, type_, *field_.decl);
    }
    if (!field_.key && !field_.embedded && !column_.server_default) {
      column_.server_default = constant_default(unit_, *field_.decl, type_, column_.domain);
    }
    if (field_.key) entry_.cpp_key[field_.name] = spell_key(unit_, type_.value.type);
    entry_.columns.push_back(std::move(column_));
  }

  void read_domain() {
    std::optional<Written> sql_type = marks_.text("type");
    if (field_.embedded) column_.shape = describe_shape(unit_, field_.type, *field_.decl);
    if (!sql_type && field_.embedded) {
      column_.domain = {DomainKind::embed};
      return;
    }
    if (sql_type && !field_.embedded && type_.form == Form::reference && !type_.ref_key.isNull()) {
      unit_.diagnostics.warning(
          sql_type->where,
          fmt::format("'mb::type' makes '{}' a plain column, with no foreign key", field_.name),
          "to keep the foreign key, remove it: a reference has the type of its target's key");
    }
    const TagDecl* enumeration =
        type_.form == Form::enumeration ? type_.value.type->getAsTagDecl()->getDefinition() : nullptr;
    if (sql_type && enumeration != nullptr && is_marked(*enumeration, "lookup")) {
      unit_.diagnostics.warning(
          sql_type->where,
          fmt::format("'mb::type' makes '{}' a plain column, on which its enum's 'mb::lookup' has no effect",
                      field_.name),
          "to refer to the lookup table, remove it");
    }
    if (!sql_type) {
      column_.type_names = type_.names;
      sql_type = type_.sql_type;
    }
    if (sql_type) {
      column_.domain = {DomainKind::sql, sql_type->text};
      column_.type_at = sql_type->where;
      return;
    }
    for (const TypedefNameDecl* alias : type_.value.doubtful_aliases) {
      if (is_marked(*alias, "type")) return report_lost_alias(*alias);
    }
    column_.doubtful_names = type_.doubtful_names;
    column_.domain = type_.domain;
    if (is_enum(column_.domain)) return read_labels();
    if (column_.domain == Domain()) return leave_unmapped();
    column_.unsigned_64 = type_.form == Form::integer && type_.value.type->isUnsignedIntegerType() &&
                          unit_.context.getIntWidth(type_.value.type) == 64;
  }

  void report_lost_alias(const TypedefNameDecl& alias) {
    const Written sql = read_marks(unit_, alias).text("type").value_or(Written{"..."});
    unit_.diagnostics
        .error(
            column_.where,
            fmt::format("cannot tell whether '{}' has the type '{}': the template's arguments no longer say",
                        field_.name, qualified_name(alias)),
            fmt::format("give the field a type of its own, as in [[mb::type(\"{}\")]], or make '{}' a class",
                        sql.text, alias.getNameAsString()))
        .remarks.push_back({unit_.locate(alias), "the alias is here"});
  }

  void leave_unmapped() {
    column_.domain = primitive_domain("text");
    column_.unmapped_type = written_type();
  }

  void read_labels() {
    EnumType labels = read_enum(unit_, type_.value.type, field_.decl->getLocation());
    const TagDecl& tag = *type_.value.type->getAsTagDecl();
    if (isa<EnumDecl>(tag) && tag.getDefinition() == nullptr) {
      return error(column_.where,
                   fmt::format("the enum '{}' of '{}' is declared but not defined, so its labels are unknown",
                               qualified_name(tag), field_.name),
                   "include the header that defines it, or store its number with [[mb::type(\"integer\")]]");
    }
    if (labels.values.empty()) return leave_unmapped();
    column_.domain.name = labels.entry.shared ? labels.name : enum_name(entry_.table, column_.name);
    column_.domain.schema = labels.schema;
    column_.enumeration = std::move(labels.entry);
  }

  /// The target's table and key are guesses, which the linker corrects.
  Relationship relationship(RelationshipType type) {
    Relationship result{.type = type,
                        .remote = {"public", sql_name(simple_name(*type_.target))},
                        .remote_fields = {"id"},
                        .where = column_.where,
                        .field = field_.name,
                        .cpp_target = spell(unit_, *type_.target),
                        .inverse = marks_.text("inverse"),
                        .many_to_many_at = marks_.place("many_to_many"),
                        .junction = marks_.text("junction"),
                        .written_type = written_type()};
    if (const auto action = marks_.text("on_delete")) {
      result.on_delete = *action_named(action->text);
      result.on_delete_at = action->where;
    }
    if (const auto action = marks_.text("on_update")) result.on_update = *action_named(action->text);
    if (const auto mode = marks_.text("deferrable")) {
      result.deferral = mode->text == "deferred" ? Deferral::deferred : Deferral::deferrable;
    }
    if (const auto name = marks_.text("foreign_key_name"))
      result.constraint_name = given_name(name->text, entry_.verbatim);
    if (type_.ref_key.isNull()) return result;
    if (class_name(type_.ref_key) != "std::tuple") {
      result.ref_key = {spell_key(unit_, type_.ref_key)};
      return result;
    }
    for (const TemplateArgument& part : template_arguments(type_.ref_key->getAsCXXRecordDecl())) {
      result.ref_key.push_back(spell_key(unit_, part.getAsType()));
    }
    if (result.ref_key.empty()) result.ref_key = {"std::tuple<>"};
    return result;
  }

  void add_reference() {
    refuse({"many_to_many", "junction"}, "a list of records", "a single reference");
    if (!column_.named) column_.name = reference_column_name(snake_case(field_.name));
    column_.domain = primitive_domain("uuid");
    Relationship result = relationship(RelationshipType::many_to_one);
    result.local_fields = {column_.name};
    // A class held by value may yet turn out to be a `[types]` column.
    if (field_.key && type_.value.type->getAsCXXRecordDecl() == type_.target) {
      entry_.cpp_key[field_.name] = result.cpp_target;
    }
    entry_.relationships.push_back(std::move(result));
    entry_.columns.push_back(std::move(column_));
  }

  void add_list() {
    Relationship result = relationship(RelationshipType::one_to_many);
    result.remote_fields = {reference_column_name(entry_.table)};
    result.renamed_from = column_.renamed_from;
    result.type_names = column_.type_names;
    result.position = static_cast<int>(entry_.columns.size());
    leave_unmapped();
    result.as_column = std::move(column_);
    entry_.relationships.push_back(std::move(result));
  }

  Unit& unit_;
  const Field& field_;
  const Marks& marks_;
  Entry& entry_;
  const FieldType type_;
  EntryColumn column_;
};

}  // namespace

void add_field(Unit& unit, const Field& field, Entry& entry) { FieldReader(unit, field, entry).add(); }

}  // namespace mb::scan
