#include "scan/fields.hpp"

#include <fmt/format.h>

#include "model/key_options.hpp"
#include "model/lookup.hpp"
#include "model/naming.hpp"
#include "scan/defaults.hpp"
#include "scan/enums.hpp"
#include "scan/remedies.hpp"
#include "scan/shape.hpp"
#include "scan/spelling.hpp"
#include "scan/types.hpp"

namespace mb::scan {
namespace {

using namespace clang;

class FieldReader {
 public:
  FieldReader(Unit& unit, const Field& field, Entry& entry)
      : unit_(unit),
        field_(field),
        attrs_(field.attrs),
        entry_(entry),
        type_(classify(unit, field.type, KnownTypes::core)) {}

  void add() {
    apply_attributes();
    const bool has_own_type = field_.embedded || attrs_.has("type") || type_.sql_type;
    if (field_.array) {
      type_ = classify(unit_, field_.type, KnownTypes::all);
    } else if (!has_own_type && type_.form >= Form::reference) {
      look_into_library_types();
    }
    read_nullability();
    if (field_.array) return add_array();
    std::optional<Referred> referred = read_referred(unit_, *field_.decl);
    if (!referred && !field_.embedded) referred = type_.referred;
    if (referred) return add_referring_column(*referred);
    if (has_own_type || type_.sql_type || (type_.form != Form::reference && type_.form != Form::list))
      return add_column();
    // A Ref is a reference whatever `[types]` says.
    if (type_.ref_key.isNull()) column_.type_names = type_.names;
    note_remedies();
    if (type_.form == Form::list) return add_list();
    add_reference();
  }

 private:
  void error(const Location& where, std::string message, std::string help) {
    unit_.diagnostics.error(where, std::move(message), std::move(help));
  }

  std::string written_type() { return spell(unit_, field_.decl->getType(), Aliases::kept); }

  void apply_attributes() {
    column_.name = field_.column;
    column_.named = attrs_.has("name");
    column_.where = field_.where;
    column_.path = field_.path;
    column_.field = field_.name;
    column_.unique = attrs_.has("unique");
    column_.index = attrs_.has("index");
    if (field_.path.empty()) column_.renamed_from = attrs_.texts("renamed_from");
    column_.backfill = attrs_.text("backfill");
    column_.convert = attrs_.text("convert");
    column_.checks = attrs_.texts("check");
    column_.from = attrs_.text("from");
    column_.comment = doc_comment(*field_.decl);
    if (const auto sql = attrs_.text("default_sql")) {
      column_.server_default = sql->text;
      column_.default_sql_at = sql->where;
    }
    if (column_.from && !entry_.view) {
      error(column_.from->where,
            fmt::format("'mb::from' is for the fields of a view, and '{}' is none", entry_.name),
            "remove it, or mark the class [[mb::view(\"Root\")]]");
    }
    if (const auto where = attrs_.place("generated")) {
      const std::string kind = attrs_.text("generated")->text;
      column_.generation = kind == "serial"            ? Generation::serial
                           : kind == "identity_always" ? Generation::identity_always
                                                       : Generation::identity;
      column_.generated_at = where;
      column_.must_be_key = !field_.key && kind.empty();
      if (column_.must_be_key && !field_.may_be_key) {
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
    const auto not_null = attrs_.place("not_null");
    if (not_null && type_.optional) {
      error(*not_null, fmt::format("'mb::not_null' contradicts the optional type of '{}'", field_.name),
            "remove the attribute, or the optional");
    }
    const bool is_optional = type_.optional || field_.enclosure.optional;
    if (field_.key ||
        ((not_null || field_.enclosure.not_null) && !is_optional && (not_null || !type_.pointer)))
      return;
    column_.nullable =
        is_optional || type_.pointer || field_.decl->hasInClassInitializer() || field_.enclosure.initialized;
    column_.nullable_by_initializer = column_.nullable && !is_optional && !type_.pointer;
  }

  /// If `[types]` names the library's type itself, the linker goes back to the opaque form that is saved
  /// here.
  void look_into_library_types() {
    FieldType inside = classify(unit_, field_.type, KnownTypes::all);
    if (inside.form == type_.form && inside.target == type_.target && inside.pointer == type_.pointer &&
        inside.value.type == type_.value.type)
      return;
    read_nullability();
    column_.whole = WholeValue{type_.names, std::exchange(column_.nullable, false),
                               std::exchange(column_.nullable_by_initializer, false)};
    type_ = std::move(inside);
  }

  void note_remedies() {
    if (!column_.domain.array) column_.container = describe_container(unit_, type_, *field_.decl);
    column_.remedy = likely_remedy(unit_, *field_.decl, type_, column_.container.has_value());
    column_.base = field_.base;
  }

  void refuse(std::initializer_list<std::string_view> attributes, std::string_view wanted,
              std::string_view found) {
    for (const std::string_view attribute : attributes) {
      const auto where = attrs_.place(attribute);
      if (!where) continue;
      error(*where, fmt::format("'mb::{}' is for {}, and '{}' is {}", attribute, wanted, field_.name, found),
            fmt::format("remove the attribute, or make the field {}", wanted));
    }
  }

  void add_column() {
    const char* found = field_.embedded ? "embedded" : "a scalar field";
    const char* wanted = "a reference to a record or a list of records";
    refuse({"on_delete", "foreign_key_name", "inverse"}, wanted, found);
    for_each_key_option([&](auto option) { refuse({option.attribute}, wanted, found); });
    refuse({"many_to_many", "junction"}, "a list of records", found);
    finish_column();
  }

  void add_array() {
    const auto fail = [&](std::string_view problem, std::string help) {
      error(attrs_.place("array").value_or(column_.where),
            fmt::format("'{}' cannot be an array: {}", field_.name, problem), std::move(help));
    };
    if (field_.embedded) return fail("it has 'mb::embed' too", "keep one of them");
    if (attrs_.has("references")) {
      return fail("it has 'mb::references', and no foreign key can check the elements of an array",
                  "remove mb::references; or list the records, as in std::vector<mb::Ref<User>>");
    }
    const std::optional<WrittenType> element = element_of(type_.value, KnownTypes::all);
    if (!element) {
      return fail(fmt::format("'{}' is no sequence or set that mb knows", written_type()),
                  "store it with [[mb::embed]], or name its SQL type, as in [[mb::type(\"text[]\")]]");
    }
    const QualType list = type_.declared();
    type_ = classify(unit_, *element, KnownTypes::all);
    if (type_.form == Form::reference && !type_.holds_its_target()) {
      return fail("it lists references", "remove mb::array: a list of records is a relationship");
    }
    if (type_.form >= Form::list && element_of(type_.value, KnownTypes::all)) {
      return fail("it lists lists, and the rows of a PostgreSQL array must all have one length",
                  "store it with [[mb::embed]]");
    }
    type_.wrappers.clear();
    add_column();
    if (field_.key || field_.may_be_key) entry_.cpp_key[field_.name] = spell_key(unit_, list);
  }

  void add_referring_column(const Referred& referred) {
    const bool is_relationship =
        type_.form == Form::list || (type_.form == Form::reference && !type_.holds_its_target());
    if (field_.embedded || is_relationship ||
        (type_.form == Form::unmapped && element_of(type_.value, KnownTypes::all))) {
      return error(
          referred.name.where,
          fmt::format("'mb::references' is for a column that holds one key, and '{}' is {}", field_.name,
                      field_.embedded ? "embedded" : fmt::format("a '{}'", written_type())),
          "remove it: a pointer, an mb::Ref or a list of them names its record by itself");
    }
    refuse({"many_to_many", "junction"}, "a list of records", "a column");
    if (const auto inverse = attrs_.place("inverse")) {
      error(*inverse,
            fmt::format("'{}' has 'mb::references', so it holds the foreign key itself", field_.name),
            fmt::format("put [[mb::inverse(\"{}\")]] on the field of the other record", field_.name));
    }
    Relationship result = relationship(RelationshipType::many_to_one);
    result.local_fields = {column_.name};
    result.remote.name = sql_name(referred.name.text);
    result.references = referred.name;
    result.scope = referred.scope;
    entry_.relationships.push_back(std::move(result));
    finish_column();
  }

  void finish_column() {
    read_domain();
    column_.domain.array = field_.array;
    if (!column_.unmapped_type.empty()) note_remedies();
    if (!field_.embedded && !type_.wrappers.empty() && type_.wrappers.front().member != nullptr)
      column_.wrapped = type_.wrappers.front().member->getNameAsString();
    if (!field_.embedded && !column_.enumeration) {
      column_.shape = describe_enum_shape(unit_, type_, *field_.decl);
      warn_of_renamed_members(unit_, type_, *field_.decl);
    }
    const bool has_own_initializer = !field_.enclosure.overridden && !field_.enclosure.optional;
    if (!field_.key && !field_.embedded && !field_.array && has_own_initializer && !column_.server_default) {
      Default found = constant_default(unit_, *field_.decl, type_, column_.domain);
      column_.server_default = std::move(found.sql);
      column_.unlabelled = std::move(found.unlabelled);
    }
    if (field_.key || field_.may_be_key) entry_.cpp_key[field_.name] = spell_key(unit_, type_.declared());
    entry_.columns.push_back(std::move(column_));
  }

  void read_domain() {
    std::optional<Attribute> sql_type = attrs_.copy("type");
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
    if (sql_type && enumeration != nullptr && is_marked(unit_, *enumeration, "lookup")) {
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
      column_.domain = {DomainKind::sql, sql_type->text().text};
      column_.own_type = !sql_type->engine.empty();
      column_.type_at = sql_type->where;
      return;
    }
    for (const TypedefNameDecl* alias : type_.value.possible_aliases) {
      if (is_marked(unit_, *alias, "type")) return report_lost_alias(*alias);
    }
    column_.doubtful_names = type_.doubtful_names;
    column_.domain = type_.domain;
    if (is_enum(column_.domain)) return read_labels();
    if (column_.domain == Domain()) return leave_unmapped();
    if (type_.form == Form::integer) note_width(type_.value.type);
  }

  void note_width(QualType integer) {
    column_.unsigned_64 = integer->isUnsignedIntegerType() && unit_.context.getIntWidth(integer) == 64;
  }

  void report_lost_alias(const TypedefNameDecl& alias) {
    const LocatedString sql = read_attributes(unit_, alias).text("type").value_or(LocatedString{"..."});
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
    if (const auto* bare = dyn_cast_or_null<EnumDecl>(tag.getDefinition());
        bare != nullptr && bare->enumerators().empty() && unit_.context.getIntWidth(type_.value.type) <= 64) {
      column_.domain = primitive_domain("bigint");
      return note_width(bare->getIntegerType());
    }
    if (labels.values.empty()) return leave_unmapped();
    column_.domain.name = labels.entry.shared ? labels.name : enum_name(entry_.table, column_.name);
    column_.domain.schema = labels.schema;
    column_.enumeration = std::move(labels.entry);
  }

  Relationship relationship(RelationshipType type) {
    Relationship result{.type = type,
                        .remote = {"public"},
                        .remote_fields = {"id"},
                        .where = column_.where,
                        .field = field_.name,
                        .inverse = attrs_.text("inverse"),
                        .many_to_many_at = attrs_.place("many_to_many"),
                        .junction = attrs_.text("junction"),
                        .written_type = written_type()};
    if (const auto action = attrs_.text("on_delete")) {
      result.on_delete = *action_named(action->text);
      result.on_delete_at = action->where;
    }
    for_each_key_option([&](auto option) {
      if (const auto argument = attrs_.text(option.attribute))
        set_from_argument(option, argument->text, result);
    });
    if (const auto name = attrs_.text("foreign_key_name"))
      result.constraint_name = given_name(name->text, entry_.verbatim);
    return result;
  }

  /// The target's table and key are guesses, which the linker corrects.
  Relationship relationship_to_target(RelationshipType type) {
    Relationship result = relationship(type);
    result.remote.name = sql_name(simple_name(*type_.target));
    result.cpp_target = spell(unit_, *type_.target);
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
    if (!column_.named)
      column_.name = reference_column_name(field_.path.empty() ? snake_case(field_.name) : field_.column);
    column_.domain = primitive_domain("uuid");
    Relationship result = relationship_to_target(RelationshipType::many_to_one);
    result.local_fields = {column_.name};
    // A class held by value may yet turn out to be a `[types]` column.
    if ((field_.key || field_.may_be_key) && (type_.holds_its_target() || column_.whole))
      entry_.cpp_key[field_.name] = spell(unit_, type_.declared());
    entry_.relationships.push_back(std::move(result));
    entry_.columns.push_back(std::move(column_));
  }

  void add_list() {
    Relationship result = relationship_to_target(RelationshipType::one_to_many);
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
  const Attributes& attrs_;
  Entry& entry_;
  FieldType type_;
  EntryColumn column_;
};

}  // namespace

void add_field(Unit& unit, const Field& field, Entry& entry) { FieldReader(unit, field, entry).add(); }

}  // namespace mb::scan
