// A field that holds its type's default value is left out, so the keys and defaults here are a stored format,
// and must not change. A new alternative of Operation fails to compile until it has a `name_of` and a
// `list_fields`.

#include "model/change_json.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <type_traits>

#include "model/key_options.hpp"
#include "model/stored_json.hpp"
#include "support/ranges.hpp"

namespace mb {
namespace {

using namespace change;
using namespace mapping;

/// Nearly every key of a change is optional, so a key that is not known gets no list of those that are.
struct ChangeFormat final : StoredFormat {
  NullMember null_member() const override { return NullMember::unknown_key; }
  Problem unknown_key(std::string_view key, const Words& /*known*/) const override {
    return holds(key, '\0') ? nul_in_key() : Problem{fmt::format("unknown key \"{}\"", key)};
  }
};

using ChangeFields = Fields<ChangeFormat>;

template <class Alternative>
using Tag = std::type_identity<Alternative>;

constexpr std::string_view name_of(Tag<CreateSchema>) { return "create_schema"; }
constexpr std::string_view name_of(Tag<CreateExtension>) { return "create_extension"; }
constexpr std::string_view name_of(Tag<CreateEnum>) { return "create_enum"; }
constexpr std::string_view name_of(Tag<DropEnum>) { return "drop_enum"; }
constexpr std::string_view name_of(Tag<RenameEnum>) { return "rename_enum"; }
constexpr std::string_view name_of(Tag<AddLabel>) { return "add_label"; }
constexpr std::string_view name_of(Tag<RenameLabel>) { return "rename_label"; }
constexpr std::string_view name_of(Tag<CreateTable>) { return "create_table"; }
constexpr std::string_view name_of(Tag<DropTable>) { return "drop_table"; }
constexpr std::string_view name_of(Tag<RenameTable>) { return "rename_table"; }
constexpr std::string_view name_of(Tag<RenameSequence>) { return "rename_sequence"; }
constexpr std::string_view name_of(Tag<SetKind>) { return "set_kind"; }
constexpr std::string_view name_of(Tag<SetAudit>) { return "set_audit"; }
constexpr std::string_view name_of(Tag<DropAuditFunction>) { return "drop_audit_function"; }
constexpr std::string_view name_of(Tag<SetRowSecurity>) { return "set_row_security"; }
constexpr std::string_view name_of(Tag<SetComment>) { return "set_comment"; }
constexpr std::string_view name_of(Tag<SetLookupRow>) { return "set_lookup_row"; }
constexpr std::string_view name_of(Tag<AddColumn>) { return "add_column"; }
constexpr std::string_view name_of(Tag<DropColumn>) { return "drop_column"; }
constexpr std::string_view name_of(Tag<RenameColumn>) { return "rename_column"; }
constexpr std::string_view name_of(Tag<ChangeType>) { return "change_type"; }
constexpr std::string_view name_of(Tag<SetDefault>) { return "set_default"; }
constexpr std::string_view name_of(Tag<SetNullable>) { return "set_nullable"; }
constexpr std::string_view name_of(Tag<SetGeneration>) { return "set_generation"; }
constexpr std::string_view name_of(Tag<FillColumn>) { return "fill_column"; }
constexpr std::string_view name_of(Tag<FollowKey>) { return "follow_key"; }
constexpr std::string_view name_of(Tag<CopyLinks>) { return "copy_links"; }
constexpr std::string_view name_of(Tag<AddConstraint>) { return "add_constraint"; }
constexpr std::string_view name_of(Tag<DropConstraint>) { return "drop_constraint"; }
constexpr std::string_view name_of(Tag<RenameConstraint>) { return "rename_constraint"; }
constexpr std::string_view name_of(Tag<ValidateConstraint>) { return "validate_constraint"; }
constexpr std::string_view name_of(Tag<SetShape>) { return "set_shape"; }
constexpr std::string_view name_of(Tag<SetDefaultSchema>) { return "set_default_schema"; }

template <class... Alternatives>
constexpr auto names_of(Tag<std::variant<Alternatives...>> /*variant*/) {
  return std::array{name_of(Tag<Alternatives>())...};
}

constexpr auto operation_names = names_of(Tag<Operation>());
static_assert(std::ranges::all_of(operation_names,
                                  [](std::string_view name) {
                                    return std::ranges::count(operation_names, name) == 1;
                                  }),
              "two kinds of change have one name");

template <class... Alternatives>
void read_kind(const Slot& slot, std::variant<Alternatives...>& operation) {
  static const Words names(operation_names.begin(), operation_names.end());
  const std::string& name = names[read_word(slot, names)];
  ((name == name_of(Tag<Alternatives>()) ? void(operation = Alternatives()) : void()), ...);
}

/// A map is stored as the list of its items, each of which has its name.
template <class Item>
void convert(const ChangeFormat& format, const Slot& slot, std::map<std::string, Item>& items) {
  slot.open(Expected::list);
  if (slot.reading()) {
    for (std::size_t at = 0; at < slot.value.size(); ++at)
      convert(format, slot.item(at), items[name_of_item(slot.item(at))]);
  } else {
    for (auto& [name, item] : items) convert(format, slot.item(slot.value.size()), item);
  }
}

// clang-format off
void list_fields(ChangeFields& f, QualifiedName& v) { f("schema", v.schema)("name", v.name); }
void list_fields(ChangeFields& f, Domain& v) {
  f("kind", v.kind)("name", v.name)("schema", v.schema)("array", v.array);
}
void list_fields(ChangeFields& f, Index& v) { f("name", v.name)("columns", v.columns); }
void list_fields(ChangeFields& f, SqlIndex& v) {
  f("name", v.name)("unique", v.unique)("definition", v.definition);
}
void list_fields(ChangeFields& f, Check& v) { f("name", v.name)("expression", v.expression); }
void list_fields(ChangeFields& f, LookupRow& v) { f("key", v.key)("value", v.value); }
void list_fields(ChangeFields& f, LabelMove& v) { f("from", v.from)("to", v.to)("merges", v.merges); }
void list_fields(ChangeFields& f, StoredLabel& v) { f("name", v.name)("number", v.number); }
void list_fields(ChangeFields& f, ValueShape& v) {
  f("kind", v.kind)("name", v.name)("nullable", v.nullable)("labels", v.labels)("children", v.children);
}
void list_fields(ChangeFields& f, ShapeMove& v) {
  f("path", v.path)("from", v.from)("to", v.to)("is_key", v.is_key)("merges", v.merges);
}
void list_fields(ChangeFields& f, Predecessor& v) {
  f("table", v.table)("name", v.name)("unchanged", v.unchanged);
}
void list_fields(ChangeFields& f, Column& v) {
  f("name", v.name)("domain", v.domain)("nullable", v.nullable)("server_default", v.server_default)
   ("generated", v.generation)("comment", v.comment)("shape", v.shape);
}
template <class Reference>
void list_reference(ChangeFields& f, Reference& v) {
  f("name", v.name)("columns", v.columns)("target", v.target)("target_columns", v.target_columns)
   ("on_delete", v.on_delete);
  list_key_options(f, v);
}
void list_fields(ChangeFields& f, ForeignKey& v) { list_reference(f, v); }
void list_fields(ChangeFields& f, Constraint& v) {
  // No kind is more usual than another.
  f.always_written("kind", v.kind);
  list_reference(f("sql", v.sql), v);
}
void list_fields(ChangeFields& f, Table& v) {
  f("name", v.name)("kind", v.kind)("columns", v.columns)("primary_key", v.primary_key)("uniques", v.uniques)
   ("indexes", v.indexes)("sql_indexes", v.sql_indexes)("foreign_keys", v.foreign_keys)("checks", v.checks)
   ("audit", v.audit)("row_level_security", v.row_level_security)("comment", v.comment)("rows", v.rows)
   ("query", v.query)("reads", v.reads);
}

void list_fields(ChangeFields& f, CreateSchema& v) { f("name", v.name); }
void list_fields(ChangeFields& f, CreateExtension& v) { f("name", v.name); }
void list_fields(ChangeFields& f, CreateEnum& v) { f("type", v.type)("labels", v.labels); }
void list_fields(ChangeFields& f, DropEnum& v) {
  f("type", v.type)("labels", v.labels)("successor", v.successor);
}
void list_fields(ChangeFields& f, RenameEnum& v) { f("type", v.type)("to", v.to); }
void list_fields(ChangeFields& f, AddLabel& v) {
  f("type", v.type)("label", v.label)("after", v.after)("before", v.before);
}
void list_fields(ChangeFields& f, RenameLabel& v) { f("type", v.type)("from", v.from)("to", v.to); }
void list_fields(ChangeFields& f, CreateTable& v) { f("table", v.table)("definition", v.definition); }
void list_fields(ChangeFields& f, DropTable& v) { f("table", v.table)("definition", v.definition); }
void list_fields(ChangeFields& f, RenameTable& v) { f("table", v.table)("to", v.to); }
void list_fields(ChangeFields& f, RenameSequence& v) { f("sequence", v.sequence)("to", v.to); }
void list_fields(ChangeFields& f, SetKind& v) { f("table", v.table)("from", v.from)("to", v.to); }
void list_fields(ChangeFields& f, SetAudit& v) { f("table", v.table)("from", v.from)("to", v.to); }
void list_fields(ChangeFields& f, SetDefaultSchema& v) { f("from", v.from)("to", v.to); }
void list_fields(ChangeFields& f, DropAuditFunction& v) { f("schema", v.schema); }
void list_fields(ChangeFields& f, SetRowSecurity& v) { f("table", v.table)("enabled", v.enabled); }
void list_fields(ChangeFields& f, SetComment& v) {
  f("table", v.table)("column", v.column)("from", v.from)("to", v.to);
}
void list_fields(ChangeFields& f, SetLookupRow& v) { f("table", v.table)("from", v.from)("to", v.to); }
void list_fields(ChangeFields& f, AddColumn& v) { f("table", v.table)("column", v.column); }
void list_fields(ChangeFields& f, DropColumn& v) { f("table", v.table)("column", v.column); }
void list_fields(ChangeFields& f, RenameColumn& v) { f("table", v.table)("from", v.from)("to", v.to); }
void list_fields(ChangeFields& f, ChangeType& v) {
  f("table", v.table)("column", v.column)("from", v.from)("to", v.to)("moves", v.moves)
   ("expression", v.expression)("serial", v.serial)("numbered", v.numbered)("sequence", v.sequence)
   ("recodes", v.recodes)("exhaustive", v.exhaustive)("removed", v.removed);
}
void list_fields(ChangeFields& f, SetDefault& v) {
  f("table", v.table)("column", v.column)("from", v.from)("to", v.to);
}
void list_fields(ChangeFields& f, SetNullable& v) {
  f("table", v.table)("column", v.column)("nullable", v.nullable)("unless_filled", v.unless_filled);
}
void list_fields(ChangeFields& f, SetGeneration& v) {
  f("table", v.table)("column", v.column)("domain", v.domain)("from", v.from)("to", v.to)("follows", v.follows);
}
void list_fields(ChangeFields& f, SetShape& v) {
  f("table", v.table)("column", v.column)("domain", v.domain)("from", v.from)("to", v.to)("moves", v.moves)
   ("rewrites", v.rewrites);
}
void list_fields(ChangeFields& f, FillColumn& v) {
  f("table", v.table)("column", v.column)("domain", v.domain)("expression", v.expression)
   ("spares_audit", v.spares_audit);
}
void list_fields(ChangeFields& f, FollowKey& v) {
  f("table", v.table)("reference", v.reference)("column", v.column)("into", v.into)("from", v.from);
}
void list_fields(ChangeFields& f, CopyLinks& v) {
  f("junction", v.junction)("to_parent", v.to_parent)("to_child", v.to_child)("columns", v.columns)
   ("into_junction", v.into_junction);
}
void list_fields(ChangeFields& f, AddConstraint& v) {
  f("table", v.table)("constraint", v.constraint)("method", v.method)("predecessor", v.predecessor);
}
void list_fields(ChangeFields& f, DropConstraint& v) {
  f("table", v.table)("constraint", v.constraint)("method", v.method)("returns", v.returns);
}
void list_fields(ChangeFields& f, RenameConstraint& v) { f("table", v.table)("from", v.from)("to", v.to); }
void list_fields(ChangeFields& f, ValidateConstraint& v) { f("table", v.table)("constraint", v.constraint); }
// clang-format on

void list_fields(ChangeFields& fields, Change& change) {
  if (fields.reading()) read_kind(fields.slot().at("op"), change.operation);
  std::string kind(operation_name(change.operation));
  fields("op", kind)("risk", change.risk)("hazard", change.hazard)("recorded_only", change.recorded_only);
  std::visit([&](auto& operation) { list_fields(fields, operation); }, change.operation);
}

ChangeList read_list(Json& json, const std::string& file) {
  ChangeList list;
  const StoredFormat format;
  const Slot document{json, format, Direction::read};
  Fields fields(format, document);
  read_version(fields, file);
  fields("manual", list.manual)("online", list.online);
  const std::optional<Slot> changes = fields.required_slot("changes");
  fields.finish();
  const ChangeFormat change_format;
  convert(change_format, Slot{changes->value, change_format, Direction::read, &document, changes->key},
          list.changes);
  return list;
}

}  // namespace

std::string_view operation_name(const Operation& operation) { return operation_names.at(operation.index()); }

std::string format_changes(const ChangeList& list) {
  std::string text = "{\n  \"version\": 1,\n";
  if (list.manual) text += "  \"manual\": true,\n";
  if (list.online) text += "  \"online\": true,\n";
  text += "  \"changes\": [";
  for (const Change& change : list.changes) {
    Json json = to_json(ChangeFormat(), change);
    const Json kind = json["op"];
    json.erase("op");
    // The kind leads its line, for whoever reviews the file.
    text += fmt::format("{}\n    {{\"op\":{}{}{}", &change == list.changes.data() ? "" : ",",
                        compact_json(kind), json.empty() ? "" : ",", compact_json(json).substr(1));
  }
  return text + "\n  ]\n}\n";
}

ChangeList parse_changes(std::string_view text, const std::string& file) {
  const std::string help = "restore it from version control; if a newer mb wrote it, upgrade mb";
  refuse_conflict_markers(text, file,
                          "two branches wrote a migration of this name; give one of them a new version");
  Json json = parse_json(text, {file}, help);
  try {
    return read_list(json, file);
  } catch (const Mismatch& mismatch) {
    throw Error({file}, fmt::format("the change list is damaged: {}", mismatch.problem.text), help);
  }
}

}  // namespace mb
