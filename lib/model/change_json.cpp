// Each type lists its fields once, for the writer and the reader both. A field that holds its type's default
// value is left out, so the keys, spellings and defaults here are a stored format, and must not change.

#include "model/change_json.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <type_traits>

#include "model/table_json.hpp"

namespace mb {
namespace {

using namespace change;

constexpr std::array<std::string_view, std::variant_size_v<Operation>> operation_spellings = {
    "create_schema",     "create_extension",    "create_enum",         "drop_enum",
    "rename_enum",       "add_label",           "rename_label",        "create_table",
    "drop_table",        "rename_table",        "rename_sequence",     "set_kind",
    "set_audit",         "drop_audit_function", "set_row_security",    "set_comment",
    "set_lookup_row",    "add_column",          "drop_column",         "rename_column",
    "change_type",       "set_default",         "set_nullable",        "set_generation",
    "fill_column",       "follow_key",          "copy_links",          "add_constraint",
    "drop_constraint",   "rename_constraint",   "validate_constraint", "set_shape",
    "set_default_schema"};

template <class... Text>
constexpr std::array<std::string_view, sizeof...(Text)> words(Text... text) {
  return {text...};
}

constexpr auto spellings(Action) { return action_spellings; }
constexpr auto spellings(Audit) { return audit_spellings; }
constexpr auto spellings(Deferral) { return deferral_spellings; }
constexpr auto spellings(Generation) { return generation_spellings; }
constexpr auto spellings(ValueShape::Kind) { return shape_spellings; }
constexpr auto spellings(TableKind) { return kind_spellings; }
constexpr auto spellings(DomainKind) { return words("primitive", "enum", "embed", "sql"); }
constexpr auto spellings(Method) { return words("direct", "concurrently", "not_valid", "from_index"); }
constexpr auto spellings(Risk) { return words("safe", "hazard", "destructive"); }
constexpr auto spellings(ConstraintKind) {
  return words("primary_key", "unique", "index", "sql_index", "unique_sql_index", "check", "foreign_key");
}

/// Writes fields into an object, or reads them from one.
class Fields {
 public:
  explicit Fields(Json& out) : out_(&out) {}
  explicit Fields(const JsonField& in) : in_(&in) {}

  template <class Value>
  Fields& operator()(const char* key, Value& value, const Value& usual = Value());
  /// After reading.
  void refuse_other_keys() const;

 private:
  Json* out_ = nullptr;
  const JsonField* in_ = nullptr;
  std::vector<std::string_view> keys_;
};

// clang-format off
void list(Fields& f, QualifiedName& v) { f("schema", v.schema)("name", v.name); }
void list(Fields& f, Domain& v) { f("kind", v.kind)("name", v.name)("schema", v.schema)("array", v.array); }
void list(Fields& f, Index& v) { f("name", v.name)("columns", v.columns); }
void list(Fields& f, SqlIndex& v) { f("name", v.name)("unique", v.unique)("definition", v.definition); }
void list(Fields& f, Check& v) { f("name", v.name)("expression", v.expression); }
void list(Fields& f, LookupRow& v) { f("key", v.key)("value", v.value); }
void list(Fields& f, LabelMove& v) { f("from", v.from)("to", v.to)("merges", v.merges); }
void list(Fields& f, StoredLabel& v) { f("name", v.name)("number", v.number); }
void list(Fields& f, ValueShape& v) {
  f("kind", v.kind)("name", v.name)("nullable", v.nullable)("labels", v.labels)("children", v.children);
}
void list(Fields& f, ShapeMove& v) {
  f("path", v.path)("from", v.from)("to", v.to)("is_key", v.is_key)("merges", v.merges);
}
void list(Fields& f, Predecessor& v) { f("table", v.table)("name", v.name)("unchanged", v.unchanged); }
void list(Fields& f, Column& v) {
  f("name", v.name)("domain", v.domain)("nullable", v.nullable)("server_default", v.server_default)
   ("generated", v.generation)("comment", v.comment)("shape", v.shape);
}
template <class Reference>
void list_reference(Fields& f, Reference& v) {
  f("name", v.name)("columns", v.columns)("target", v.target)("target_columns", v.target_columns)
   ("on_delete", v.on_delete)("on_update", v.on_update, Action::no_action)("deferral", v.deferral);
}
void list(Fields& f, ForeignKey& v) { list_reference(f, v); }
void list(Fields& f, Constraint& v) { list_reference(f("kind", v.kind)("sql", v.sql), v); }
void list(Fields& f, Table& v) {
  f("name", v.name)("kind", v.kind)("columns", v.columns)("primary_key", v.primary_key)("uniques", v.uniques)
   ("indexes", v.indexes)("sql_indexes", v.sql_indexes)("foreign_keys", v.foreign_keys)("checks", v.checks)
   ("audit", v.audit)("row_level_security", v.row_level_security)("comment", v.comment)("rows", v.rows)
   ("query", v.query)("reads", v.reads);
}

void list(Fields& f, CreateSchema& v) { f("name", v.name); }
void list(Fields& f, CreateExtension& v) { f("name", v.name); }
void list(Fields& f, CreateEnum& v) { f("type", v.type)("labels", v.labels); }
void list(Fields& f, DropEnum& v) { f("type", v.type)("labels", v.labels)("successor", v.successor); }
void list(Fields& f, RenameEnum& v) { f("type", v.type)("to", v.to); }
void list(Fields& f, AddLabel& v) { f("type", v.type)("label", v.label)("after", v.after)("before", v.before); }
void list(Fields& f, RenameLabel& v) { f("type", v.type)("from", v.from)("to", v.to); }
void list(Fields& f, CreateTable& v) { f("table", v.table)("definition", v.definition); }
void list(Fields& f, DropTable& v) { f("table", v.table)("definition", v.definition); }
void list(Fields& f, RenameTable& v) { f("table", v.table)("to", v.to); }
void list(Fields& f, RenameSequence& v) { f("sequence", v.sequence)("to", v.to); }
void list(Fields& f, SetKind& v) { f("table", v.table)("from", v.from)("to", v.to); }
void list(Fields& f, SetAudit& v) { f("table", v.table)("from", v.from)("to", v.to); }
void list(Fields& f, SetDefaultSchema& v) { f("from", v.from)("to", v.to); }
void list(Fields& f, DropAuditFunction& v) { f("schema", v.schema); }
void list(Fields& f, SetRowSecurity& v) { f("table", v.table)("enabled", v.enabled); }
void list(Fields& f, SetComment& v) { f("table", v.table)("column", v.column)("from", v.from)("to", v.to); }
void list(Fields& f, SetLookupRow& v) { f("table", v.table)("from", v.from)("to", v.to); }
void list(Fields& f, AddColumn& v) { f("table", v.table)("column", v.column); }
void list(Fields& f, DropColumn& v) { f("table", v.table)("column", v.column); }
void list(Fields& f, RenameColumn& v) { f("table", v.table)("from", v.from)("to", v.to); }
void list(Fields& f, ChangeType& v) {
  f("table", v.table)("column", v.column)("from", v.from)("to", v.to)("moves", v.moves)
   ("expression", v.expression)("serial", v.serial)("numbered", v.numbered)("sequence", v.sequence)
   ("recodes", v.recodes)("exhaustive", v.exhaustive)("removed", v.removed);
}
void list(Fields& f, SetDefault& v) { f("table", v.table)("column", v.column)("from", v.from)("to", v.to); }
void list(Fields& f, SetNullable& v) {
  f("table", v.table)("column", v.column)("nullable", v.nullable)("unless_filled", v.unless_filled);
}
void list(Fields& f, SetGeneration& v) {
  f("table", v.table)("column", v.column)("domain", v.domain)("from", v.from)("to", v.to)("follows", v.follows);
}
void list(Fields& f, SetShape& v) {
  f("table", v.table)("column", v.column)("domain", v.domain)("from", v.from)("to", v.to)("moves", v.moves)
   ("rewrites", v.rewrites);
}
void list(Fields& f, FillColumn& v) {
  f("table", v.table)("column", v.column)("domain", v.domain)("expression", v.expression)
   ("spares_audit", v.spares_audit);
}
void list(Fields& f, FollowKey& v) {
  f("table", v.table)("reference", v.reference)("column", v.column)("into", v.into)("from", v.from);
}
void list(Fields& f, CopyLinks& v) {
  f("junction", v.junction)("to_parent", v.to_parent)("to_child", v.to_child)("columns", v.columns)
   ("into_junction", v.into_junction);
}
void list(Fields& f, AddConstraint& v) {
  f("table", v.table)("constraint", v.constraint)("method", v.method)("predecessor", v.predecessor);
}
void list(Fields& f, DropConstraint& v) {
  f("table", v.table)("constraint", v.constraint)("method", v.method)("returns", v.returns);
}
void list(Fields& f, RenameConstraint& v) { f("table", v.table)("from", v.from)("to", v.to); }
void list(Fields& f, ValidateConstraint& v) { f("table", v.table)("constraint", v.constraint); }
// clang-format on

template <std::size_t... At>
Operation blank_operation(std::size_t index, std::index_sequence<At...> /*all*/) {
  Operation operation;
  ((At == index ? void(operation.emplace<At>()) : void()), ...);
  return operation;
}

void list(Fields& fields, Change& value) {
  std::string kind(operation_spellings.at(value.operation.index()));
  fields("op", kind)("risk", value.risk)("hazard", value.hazard)("recorded_only", value.recorded_only);
  std::visit([&](auto& operation) { list(fields, operation); }, value.operation);
}

template <class Value>
concept Optional = requires(Value value) { value.has_value(); };
template <class Value>
concept ByName = requires { typename Value::mapped_type; };
template <class Value>
concept Sequence = requires(Value value) { value.emplace_back(); };

template <class Value>
Json encode(Value& value) {
  Json json = Sequence<Value> || ByName<Value> ? Json::array() : Json::object();
  if constexpr (std::is_same_v<Value, std::string> || std::is_same_v<Value, bool>) {
    json = value;
  } else if constexpr (std::is_enum_v<Value>) {
    json = spelled(value, spellings(value));
  } else if constexpr (Optional<Value>) {
    json = encode(*value);
  } else if constexpr (ByName<Value>) {
    for (auto& [name, item] : value) json.push_back(encode(item));
  } else if constexpr (Sequence<Value>) {
    for (auto& item : value) json.push_back(encode(item));
  } else {
    Fields fields(json);
    list(fields, value);
  }
  return json;
}

template <class Value>
void decode(const JsonField& field, Value& value) {
  if constexpr (std::is_same_v<Value, std::string>) {
    value = field.text();
  } else if constexpr (std::is_same_v<Value, bool>) {
    value = field.flag();
  } else if constexpr (std::is_enum_v<Value>) {
    value = field.choice<Value>(spellings(value));
  } else if constexpr (Optional<Value>) {
    decode(field, value.emplace());
  } else if constexpr (ByName<Value>) {
    for (const JsonField& item : field.items()) decode(item, value[item["name"].name()]);
  } else if constexpr (Sequence<Value>) {
    for (const JsonField& item : field.items()) decode(item, value.emplace_back());
  } else {
    Fields fields(field);
    list(fields, value);
    fields.refuse_other_keys();
  }
}

template <class Value>
Fields& Fields::operator()(const char* key, Value& value, const Value& usual) {
  if (out_ != nullptr) {
    // A kind is always written: its default is no more usual than any other.
    if (!(value == usual) || std::is_same_v<Value, ConstraintKind>) (*out_)[key] = encode(value);
  } else if (const std::optional<JsonField> field = in_->find(key)) {
    keys_.emplace_back(key);
    decode(*field, value);
  }
  return *this;
}

void Fields::refuse_other_keys() const {
  if (keys_.size() == in_->value().size()) return;
  for (const auto& [key, member] : in_->members()) {
    if (std::ranges::find(keys_, key) == keys_.end()) in_->fail(fmt::format("unknown key \"{}\"", key));
  }
}

}  // namespace

std::string_view operation_name(const Operation& operation) {
  return operation_spellings.at(operation.index());
}

std::string format_changes(const ChangeList& list) {
  std::string text = "{\n  \"version\": 1,\n";
  if (list.manual) text += "  \"manual\": true,\n";
  if (list.online) text += "  \"online\": true,\n";
  text += "  \"changes\": [";
  for (const Change& change : list.changes) {
    Change copy = change;
    Json json = encode(copy);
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
  const Json json = parse_json(text, {file}, help);
  try {
    const JsonField document(json);
    refuse_newer_version(document, file);
    document.only({"version", "manual", "online", "changes"});
    ChangeList list{{}, document.flag_or_false("manual"), document.flag_or_false("online")};
    for (const JsonField& item : document["changes"].items()) {
      Change& change = list.changes.emplace_back();
      change.operation = blank_operation(item["op"].choice<std::size_t>(operation_spellings),
                                         std::make_index_sequence<operation_spellings.size()>());
      decode(item, change);
    }
    return list;
  } catch (const JsonMismatch& mismatch) {
    throw Error({file}, fmt::format("the change list is damaged: {}", mismatch.what()), help);
  }
}

}  // namespace mb
