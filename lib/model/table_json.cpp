#include "model/table_json.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "model/domain_json.hpp"
#include "model/key_options.hpp"
#include "model/lookup.hpp"
#include "model/naming.hpp"
#include "model/stored_json.hpp"

namespace mb {
namespace {

using namespace mapping;

struct TableFormat final : StoredFormat {
  TableFormat(SchemaSpec& spec, const std::string& schema, SnapshotStyle style)
      : spec(spec), schema(schema), style(style) {}

  /// Only reading changes the spec.
  SchemaSpec& spec;
  const std::string& schema;
  SnapshotStyle style;

  const Enum& enum_for(const Domain& domain) const { return *find_enum(spec, enum_of(domain)); }

  void add_enum(const Domain& domain, const Names& labels, const Slot& mention) const {
    const auto [known, added] =
        spec.schemas[domain.schema].enums.try_emplace(domain.name, Enum{domain.name, labels});
    if (!added && known->second.values != labels)
      mention.fail({fmt::format("{} has other labels elsewhere", dotted(enum_of(domain)))});
  }
};

using TableFields = Fields<TableFormat>;

void list_fields(TableFields& fields, QualifiedName& name) {
  fields.required_name("schema", name.schema);
  fields.required_name("name", name.name);
}

void list_fields(TableFields& fields, Enum& type) {
  // The reader has found the enum by its name already.
  if (const auto name = fields.optional_slot("name", true); name && !fields.reading())
    name->value = type.name;
  fields.required("values", type.values);
}

void list_fields(TableFields& fields, LookupRow& row) {
  fields.required("key", row.key);
  fields.required("value", row.value);
}

void list_fields(TableFields& fields, SqlIndex& index) {
  fields.required("unique", index.unique);
  fields.required_name("definition", index.definition);
}

void convert(const TableFormat& /*format*/, const Slot& slot, Check& check) {
  convert_name(slot, check.expression);
}

/// Each item's name is the key that it stands under.
template <class Item>
void convert(const TableFormat& format, const Slot& slot, std::map<std::string, Item>& items) {
  convert_by_name(slot, items, [&](const Slot& member, Item& item) {
    if (member.reading()) item.name = member.key;
    convert(format, member, item);
  });
}

void list_fields(TableFields& fields, StoredLabel& label) {
  fields.required("name", label.name);
  fields.optional("number", label.number);
}

void list_fields(TableFields& fields, ValueShape& shape) {
  fields.required("kind", shape.kind);
  fields("name", shape.name)("nullable", shape.nullable)("labels", shape.labels)("children", shape.children);
}

DomainKind read_domain_kind(const Slot& slot) {
  const Words& kinds = spellings<DomainKind>();
  Object keys(slot);
  std::optional<DomainKind> kind;
  for (std::size_t at = 0; at < kinds.size(); ++at) {
    if (keys.optional_slot(kinds[at], false)) kind = static_cast<DomainKind>(at);
  }
  keys.finish();
  if (slot.value.size() != 1) slot.fail({fmt::format("expected exactly one of: {}", fmt::join(kinds, ", "))});
  if (!kind || (kind == DomainKind::embed && slot.value.front() == false))
    slot.fail({R"(expected a type, as in {"primitive": "text"} or {"embed": true})"});
  if (kind == DomainKind::primitive) read_word(slot.at("primitive"), primitive_names());
  return *kind;
}

void convert(const TableFormat& format, const Slot& slot, Column& column) {
  Domain& domain = column.domain;
  Names labels = is_enum(domain) ? format.enum_for(domain).values : Names();
  std::optional<std::string> enum_schema;
  if (is_enum(domain) && domain.schema != format.schema) enum_schema = domain.schema;

  TableFields fields(format, slot);
  fields.required_name("name", column.name);
  fields.required_group("domain", [&](TableFields& type) {
    if (type.reading()) domain.kind = read_domain_kind(type.slot());
    list_domain(type, domain, labels);
  });
  fields.required("nullable", column.nullable);
  fields.always_written("server_default", column.server_default);
  bool has_array_key = false;
  fields.group("mb", [&](TableFields& mb) {
    mb("enum_schema", enum_schema)("array", domain.array)("generated", column.generation);
    mb("comment", column.comment)("shape", column.shape);
    has_array_key = mb.reading() && !mb.slot().value.value("array", Json()).is_null();
  });
  fields.finish();

  if (slot.reading() && is_enum(domain)) {
    domain.schema = enum_schema.value_or(format.schema);
    format.add_enum(domain, labels, slot);
  } else if (has_array_key) {
    slot.at("mb").at("array").fail(
        {R"(it is for an enum; any other array is written as in {"sql": "text[]"})"});
  }
}

/// A key's options are not here, but under the table's `mb`.
void list_fields(TableFields& fields, ForeignKey& key) {
  fields.required_name("name", key.name);
  fields.required_name("columns", key.columns);
  fields.required_name("ref_schema", key.target.schema);
  fields.required_name("ref_table", key.target.name);
  fields.required_name("ref_columns", key.target_columns);
  fields.required("on_delete", key.on_delete);
}

/// Each option is an object by the name of the key, with the keys that do not have its usual value.
void list_options_by_key(TableFields& mb, std::map<std::string, ForeignKey>& keys) {
  for_each_key_option([&](auto option) {
    const auto is_set = [&](const auto& named) { return option.of(named.second) != option.usual; };
    const auto slot = mb.optional_slot(option.key, std::ranges::any_of(keys, is_set));
    if (!slot) return;
    // `finish` is not called, as an option of a key that is gone does no harm.
    TableFields by_key(mb.format, *slot);
    for (auto& [name, key] : keys) by_key.optional(name, option.of(key), option.usual);
  });
}

Json in_style(Json by_name, SnapshotStyle style) {
  if (style == SnapshotStyle::objects) return by_name;
  Json list = Json::array();
  for (Json& item : by_name) list.push_back(std::move(item));
  return list;
}

void convert_foreign_keys(const TableFormat& format, const Slot& slot,
                          std::map<std::string, ForeignKey>& keys) {
  if (slot.reading() && slot.value.is_array()) {
    for (std::size_t at = 0; at < slot.value.size(); ++at) {
      const Slot item = slot.item(at);
      const auto [key, added] = keys.try_emplace(name_of_item(item));
      if (!added) item.fail({"it is listed twice"});
      convert(format, item, key->second);
    }
    return;
  }
  convert_by_name(slot, keys, [&](const Slot& member, ForeignKey& key) {
    convert(format, member, key);
    if (member.reading() && key.name != member.key)
      member.at("name").fail({"it differs from the key that it stands under"});
  });
  if (!slot.reading()) slot.value = in_style(std::move(slot.value), format.style);
}

/// Returns the enum's own name, unless the table also uses one of that name from another schema.
std::string enum_key(const Table& table, const Domain& domain) {
  const bool clashes = std::ranges::any_of(table.columns, [&](const Column& other) {
    return is_enum(other.domain) && other.domain.name == domain.name && other.domain.schema != domain.schema;
  });
  return clashes ? dotted(enum_of(domain)) : domain.name;
}

/// A list gives no schema, so of two enums with one name it is the one with the column's labels.
Slot find_listed_enum(const Slot& list, const Enum& type) {
  std::optional<std::size_t> found;
  for (std::size_t at = 0; at < list.value.size(); ++at) {
    const Slot item = list.item(at);
    if (name_of_item(item) == type.name && (!found || item.at("values").value == Json(type.values)))
      found = at;
  }
  if (!found) list.fail({fmt::format("it lacks the enum {}", type.name)});
  return list.item(*found);
}

void check_enums(const TableFormat& format, const Slot& enums, const Table& table) {
  for (const Column& column : table.columns) {
    if (!is_enum(column.domain)) continue;
    const Slot mention = enums.value.is_array() ? find_listed_enum(enums, format.enum_for(column.domain))
                                                : enums.at(enum_key(table, column.domain));
    Enum listed;
    convert(format, mention, listed);
    format.add_enum(column.domain, listed.values, mention);
  }
}

Json enums_json(const TableFormat& format, const Table& table) {
  Json enums = Json::object();
  for (const Column& column : table.columns) {
    if (is_enum(column.domain))
      enums[enum_key(table, column.domain)] =
          to_json(format, Enum{column.domain.name, format.enum_for(column.domain).values});
  }
  return in_style(std::move(enums), format.style);
}

/// Uniques and indexes are stored as sorted column lists. Their names stand apart, and only if one of them
/// does not follow the rule.
class IndexLists {
 public:
  using Rule = std::string (*)(std::string_view table, const Names& columns);

  IndexLists(const std::string& table, std::map<std::string, Index>& indexes, Rule rule)
      : table_(table), indexes_(indexes), rule_(rule) {
    std::vector<std::pair<Names, std::string>> sorted;
    for (const auto& [name, index] : indexes) sorted.emplace_back(index.columns, name);
    std::ranges::sort(sorted);
    for (auto& [columns, name] : sorted) {
      is_named_ = is_named_ || name != rule(table, columns);
      lists_.push_back(std::move(columns));
      names_.push_back(std::move(name));
    }
  }

  void list_columns(TableFields& fields, std::string_view key) { fields.required_name(key, lists_); }

  void list_names(TableFields& mb, std::string_view key) {
    const auto slot = mb.optional_slot(key, is_named_);
    if (slot) convert_name(*slot, names_);
    is_named_ = slot.has_value();
  }

  /// Adds the lists to the table, once they are read.
  void add_to_table(const Slot& table, std::string_view lists_key, std::string_view names_key) {
    if (is_named_ && names_.size() != lists_.size())
      table.at("mb").at(names_key).fail({"expected one name for each column list"});
    for (std::size_t at = 0; at < lists_.size(); ++at) {
      const std::string name = is_named_ ? names_[at] : rule_(table_, lists_[at]);
      if (!indexes_.emplace(name, Index{name, std::move(lists_[at])}).second)
        table.at(lists_key).item(at).fail({"it is listed twice"});
    }
  }

 private:
  const std::string& table_;
  std::map<std::string, Index>& indexes_;
  Rule rule_;
  std::vector<Names> lists_;
  Names names_;
  bool is_named_ = false;
};

void convert(const TableFormat& format, const Slot& slot, Table& table) {
  IndexLists uniques(table.name, table.uniques, unique_name);
  IndexLists indexes(table.name, table.indexes, index_name);
  Index& key = table.primary_key;
  std::optional<std::string> key_name;
  if (!key.columns.empty() && key.name != primary_key_name(table.name)) key_name = key.name;

  TableFields fields(format, slot);
  fields.required("columns", table.columns);
  fields.required_name("primary_key", key.columns);
  uniques.list_columns(fields, "uniques");
  indexes.list_columns(fields, "indexes");
  if (const auto keys = fields.required_slot("foreign_keys"))
    convert_foreign_keys(format, *keys, table.foreign_keys);
  const std::optional<Slot> enums = fields.required_slot("enums");
  fields.group("mb", [&](TableFields& mb) {
    mb("kind", table.kind)("primary_key_name", key_name);
    uniques.list_names(mb, "unique_names");
    indexes.list_names(mb, "index_names");
    list_options_by_key(mb, table.foreign_keys);
    mb("checks", table.checks)("sql_indexes", table.sql_indexes)("audit", table.audit);
    mb("row_level_security", table.row_level_security)("comment", table.comment);
    mb("rows", table.rows)("query", table.query)("reads", table.reads);
  });
  fields.finish();

  if (!slot.reading()) {
    enums->value = enums_json(format, table);
    return;
  }
  if (!key.columns.empty()) key.name = key_name ? *key_name : primary_key_name(table.name);
  uniques.add_to_table(slot, "uniques", "unique_names");
  indexes.add_to_table(slot, "indexes", "index_names");
  check_enums(format, *enums, table);
}

}  // namespace

Json table_json(const SchemaSpec& spec, const std::string& schema, const Table& table, SnapshotStyle style) {
  return to_json(TableFormat(const_cast<SchemaSpec&>(spec), schema, style), table);
}

void read_table(const Slot& slot, SchemaSpec& spec, const std::string& schema, Table& table) {
  table.name = slot.key;
  convert(TableFormat(spec, schema, {}), slot, table);
}

}  // namespace mb
