// Each type is described once, and that description both reads and writes it, so the two cannot drift apart.

#include "model/entry_codec.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <span>

#include "model/entry_fields.hpp"
#include "model/json_fields.hpp"
#include "support/text.hpp"

namespace mb::codec {

/// `file:line:column`. Places are most of an entry, and as text they are far quicker to read than as objects.
void convert(const Slot& slot, Location& where) {
  if (!slot.reading) {
    slot.value = fmt::format("{}:{}:{}", where.file, where.line, where.column);
    return;
  }
  convert(slot, where.file);
  for (int* number : {&where.column, &where.line}) {
    const std::size_t colon = where.file.rfind(':');
    const char* end = where.file.data() + where.file.size();
    const auto read = std::from_chars(where.file.data() + (colon + 1), end, *number);
    if (colon == std::string::npos || read.ec != std::errc{} || read.ptr != end || *number < 0) {
      slot.fail("is not a place", "write it as \"file:line:column\"");
    }
    where.file.resize(colon);
  }
}

/// `names` are in the order of the enumerators.
template <class Enumeration>
void choose(const Slot& slot, Enumeration& chosen, std::span<const std::string_view> names) {
  if (!slot.reading) {
    slot.value = std::data(names)[static_cast<std::size_t>(chosen)];
    return;
  }
  const auto found = slot.value.is_string()
                         ? std::ranges::find(names, slot.value.get_ref<const std::string&>())
                         : names.end();
  if (found == names.end()) slot.expect(false, fmt::format("one of \"{}\"", fmt::join(names, "\", \"")));
  chosen = static_cast<Enumeration>(found - names.begin());
}

void convert(const Slot& slot, EntryKind& kind) {
  choose(slot, kind, Choices{"dataclass", "typeddict", "function"});
}
void convert(const Slot& slot, RelationshipType& type) {
  choose(slot, type, Choices{"one_to_one", "many_to_one", "one_to_many", "many_to_many"});
}
void convert(const Slot& slot, Action& action) { choose(slot, action, action_spellings); }
void convert(const Slot& slot, Deferral& deferral) { choose(slot, deferral, deferral_spellings); }
void convert(const Slot& slot, Generation& generation) { choose(slot, generation, generation_spellings); }
void convert(const Slot& slot, Shape::Kind& kind) { choose(slot, kind, shape_spellings); }
void convert(const Slot& slot, Remedy& remedy) {
  choose(slot, remedy, Choices{"type", "ignore", "array", "embed", "flatten", "wrapper", "record"});
}

/// The places and attributes of a label; the label itself is in the domain.
void describe(Fields& fields, EntryLabel& label);
void describe(Fields& fields, LocatedString& written);
void describe(Fields& fields, Shape& shape);
void describe(Fields& fields, FieldStep& step);
void describe(Fields& fields, WholeValue& whole);
void describe(Fields& fields, ValueContainer& container);
void describe(Fields& fields, EntryColumn& column);
void describe(Fields& fields, Relationship& relationship);
void describe(Fields& fields, EntrySqlIndex& index);
void describe(Fields& fields, NamedSql& constraint);
void describe(Fields& fields, IndexNeed& need);
void describe(Fields& fields, EntryVariant& variant);
void convert(const Slot& slot, Entry& entry);

template <class Value>
  requires requires(Fields& fields, Value& value) { describe(fields, value); }
void convert(const Slot& slot, Value& value) {
  Fields fields(slot);
  describe(fields, value);
  fields.finish();
}

template <class Value>
void convert(const Slot& slot, BoxedOptional<Value>& value) {
  convert(slot, slot.reading ? value.emplace() : *value);
}

/// The one key that may be null.
void convert(const Slot& slot, std::optional<std::string>& text) {
  if (!slot.reading || !slot.value.is_null()) convert(slot, slot.reading ? text.emplace() : *text);
}

void convert(const Slot& slot, ColumnList& list);

template <class Item>
void convert(const Slot& slot, std::vector<Item>& items) {
  if (!slot.reading) slot.value = Json::array_t(items.size());
  slot.expect(slot.value.is_array(), "a list");
  // A list may claim more items than it has valid ones, so only a modest one gets its room in advance.
  if (slot.reading && slot.value.size() <= 1600) items.reserve(slot.value.size());
  for (std::size_t index = 0; index < slot.value.size(); ++index) {
    convert(Slot{slot.value[index], slot.reading, &slot, {}, index},
            slot.reading ? items.emplace_back() : items[index]);
  }
}

void convert(const Slot& slot, ColumnList& list) { convert(slot, list.names); }

void convert(const Slot& slot, std::map<std::string, std::string>& texts) {
  if (!slot.reading) {
    slot.value = texts;
    return;
  }
  slot.expect(slot.value.is_object(), "an object");
  for (auto& [key, value] : slot.value.get_ref<Json::object_t&>())
    convert(Slot{value, true, &slot, key}, texts[key]);
}

void describe(Fields& fields, LocatedString& written) {
  fields.required("text", written.text);
  fields.optional("at", written.where);
}

/// The places and attributes of labels whose names stand elsewhere. They are left out when no label has any.
void describe_labels(Fields& fields, std::string_view key, std::vector<EntryLabel>& named) {
  std::vector<EntryLabel> labels;
  const auto is_bare = [](const EntryLabel& label) { return label == EntryLabel{label.label}; };
  if (!std::ranges::all_of(named, is_bare)) labels = named;
  fields.optional(key, labels);
  if (!fields.reading() || labels.empty()) return;
  if (labels.size() != named.size())
    fields.slot().fail("has not as many labels as the domain has values", "give one for each value");
  for (std::size_t at = 0; at < labels.size(); ++at) labels[at].label = std::move(named[at].label);
  named = std::move(labels);
}

void describe(Fields& fields, Shape& shape) {
  fields.required("kind", shape.kind);
  fields.optional("name", shape.name);
  fields.optional("nullable", shape.nullable);
  std::vector<std::string> names;
  for (const EntryLabel& label : shape.labels) names.push_back(label.label);
  fields.optional("labels", names);
  if (fields.reading()) {
    for (std::string& name : names) shape.labels.push_back({std::move(name)});
  }
  describe_labels(fields, "enumerators", shape.labels);
  fields.optional("children", shape.children);
  fields.optional("at", shape.where);
  fields.optional("renamed_from", shape.renamed_from);
}

void describe(Fields& fields, EntryLabel& label) {
  fields.optional("at", label.where);
  fields.optional("title", label.title);
  fields.optional("renamed_from", label.renamed_from);
  fields.optional("replaces", label.replaces);
  fields.optional("number", label.number);
  const std::size_t sign = label.number.starts_with('-') && label.number.size() > 1 ? 1 : 0;
  if (label.number.find_first_not_of("0123456789", sign) != std::string::npos)
    fields.slot().fail("has a \"number\" that is no integer", "write it in decimal, as in \"-1\"", "number");
}

void describe_domain(Fields& fields, EntryColumn& column) {
  Domain& domain = column.domain;
  if (fields.reading()) {
    const Json& value = fields.slot().value;
    const Choices kinds = {"primitive", "enum", "embed", "sql"};
    const auto* kind = value.size() == 1 ? std::ranges::find(kinds, value.begin().key()) : kinds.end();
    if (kind == kinds.end()) {
      fields.slot().fail(value.size() == 1
                             ? fmt::format("has the unknown key \"{}\"", utf8_prefix(value.begin().key(), 80))
                             : "must have exactly one key",
                         "give one of \"primitive\", \"enum\", \"embed\" or \"sql\"");
    }
    domain.kind = static_cast<DomainKind>(kind - kinds.begin());
  }
  if (domain.kind == DomainKind::primitive) fields.required("primitive", domain.name);
  if (domain.kind == DomainKind::sql) fields.required("sql", domain.name);
  if (domain.kind == DomainKind::embed) {
    bool embed = true;
    fields.required("embed", embed);
    if (!embed) fields.slot().fail("has \"embed\": false", "write true, or give another domain");
  }
  if (domain.kind == DomainKind::enumeration) {
    fields.group("enum", [&](Fields& type) {
      std::vector<std::string> values;
      if (type.reading()) column.enumeration.emplace();
      for (const EntryLabel& label : column.enumeration->labels) values.push_back(label.label);
      type.required("name", domain.name);
      type.required("values", values);
      if (!type.reading()) return;
      for (std::string& value : values) column.enumeration->labels.push_back({std::move(value)});
    });
  }
  const Choices primitives = {"uuid", "text", "bigint", "double", "boolean", "bytea", "timestamptz"};
  if (fields.reading() && domain.kind == DomainKind::primitive &&
      std::ranges::find(primitives, domain.name) == primitives.end()) {
    fields.slot().fail(
        fmt::format("has the unknown primitive \"{}\"", utf8_prefix(domain.name, 80)),
        fmt::format("write one of {}; any other type is {{\"sql\": \"date\"}}", fmt::join(primitives, ", ")),
        "primitive");
  }
}

void describe_enum(Fields& fields, EntryColumn& column) {
  if (!column.enumeration) fields.slot().fail("stands on a column that is no enum", "remove it");
  EntryEnum& type = *column.enumeration;
  fields.optional("schema", column.domain.schema);
  fields.optional("at", type.where);
  fields.optional("cpp_name", type.cpp_name);
  fields.optional("shared", type.shared);
  fields.optional("lookup", type.lookup);
  fields.optional("renamed_from", type.renamed_from);
  fields.optional("comment", type.comment);
  describe_labels(fields, "labels", type.labels);
}

void describe(Fields& fields, FieldStep& step) {
  fields.required("field", step.field);
  fields.optional("name", step.name);
  fields.optional("renamed_from", step.renamed_from);
}

void describe(Fields& fields, WholeValue& whole) {
  fields.required("type_names", whole.type_names);
  fields.optional("nullable", whole.nullable);
  fields.optional("nullable_by_initializer", whole.nullable_by_initializer);
}

void describe(Fields& fields, ValueContainer& container) {
  fields.required("shape", container.shape);
  fields.optional("cpp_element", container.cpp_element);
}

void describe(Fields& fields, EntryColumn& column) {
  fields.required("name", column.name);
  fields.required_group("domain", [&](Fields& domain) { describe_domain(domain, column); });
  fields.required("nullable", column.nullable);
  fields.optional("server_default", column.server_default);
  fields.optional("unique", column.unique);
  fields.optional("index", column.index);
  fields.group("mb", [&](Fields& mb) {
    mb.optional("at", column.where);
    mb.optional("field", column.field);
    if (mb.reading() || column.enumeration)
      mb.group("enum", [&](Fields& type) { describe_enum(type, column); });
    mb.optional("array", column.domain.array);
    mb.optional("generation", column.generation);
    mb.optional("default_sql_at", column.default_sql_at);
    mb.optional("type_at", column.type_at);
    mb.optional("renamed_from", column.renamed_from);
    mb.optional("backfill", column.backfill);
    mb.optional("convert", column.convert);
    mb.optional("checks", column.checks);
    mb.optional("from", column.from);
    mb.optional("shape", column.shape);
    mb.optional("comment", column.comment);
    mb.optional("wrapped", column.wrapped);
    mb.optional("own_type", column.own_type);
    mb.optional("nullable_by_initializer", column.nullable_by_initializer);
    mb.optional("type_names", column.type_names);
    mb.optional("doubtful_names", column.doubtful_names);
    mb.optional("unmapped_type", column.unmapped_type);
    mb.optional("unsigned_64", column.unsigned_64);
    mb.optional("named", column.named);
    mb.optional("path", column.path);
    mb.optional("whole", column.whole);
    mb.optional("container", column.container);
    mb.optional("remedy", column.remedy);
    mb.optional("base", column.base);
    mb.optional("must_be_key", column.must_be_key);
    mb.optional("unlabelled", column.unlabelled);
  });
}

void describe(Fields& fields, Relationship& relationship) {
  fields.required("type", relationship.type);
  fields.required("local_fields", relationship.local_fields);
  fields.required_group("remote", [&](Fields& remote) {
    remote.required("schema", relationship.remote.schema);
    remote.required("table", relationship.remote.name);
    remote.required("fields", relationship.remote_fields);
  });
  fields.required("on_delete", relationship.on_delete);
  fields.group("mb", [&](Fields& mb) {
    mb.optional("at", relationship.where);
    mb.optional("field", relationship.field);
    mb.optional("cpp_target", relationship.cpp_target);
    mb.optional("on_delete_at", relationship.on_delete_at);
    mb.optional("on_update", relationship.on_update, Action::no_action);
    mb.optional("deferral", relationship.deferral);
    mb.optional("constraint_name", relationship.constraint_name);
    mb.optional("inverse", relationship.inverse);
    mb.optional("many_to_many_at", relationship.many_to_many_at);
    mb.optional("junction", relationship.junction);
    mb.optional("renamed_from", relationship.renamed_from);
    mb.optional("references", relationship.references);
    mb.optional("scope", relationship.scope);
    mb.optional("ref_key", relationship.ref_key);
    mb.optional("type_names", relationship.type_names);
    mb.optional("written_type", relationship.written_type);
    mb.optional("as_column", relationship.as_column);
    mb.optional("position", relationship.position);
  });
}

void describe(Fields& fields, EntrySqlIndex& index) {
  fields.required("name", index.index.name);
  fields.optional("unique", index.index.unique);
  fields.required("definition", index.index.definition);
  fields.optional("at", index.where);
}

void describe(Fields& fields, NamedSql& constraint) {
  fields.required("name", constraint.name);
  fields.required("sql", constraint.sql.text);
  fields.optional("at", constraint.sql.where);
}

void describe(Fields& fields, IndexNeed& need) {
  fields.required("function", need.function);
  fields.optional("table", need.table);
  fields.required("columns", need.columns);
  fields.optional("at", need.columns.where);
}

/// The places or the names of lists whose columns are public.
template <class Part>
void describe_each(Fields& fields, std::string_view key, std::vector<ColumnList>& lists,
                   Part ColumnList::* part) {
  std::vector<Part> parts;
  if (std::ranges::any_of(lists, [&](const ColumnList& list) { return list.*part != Part{}; })) {
    for (const ColumnList& list : lists) parts.push_back(list.*part);
  }
  fields.optional(key, parts);
  if (!fields.reading() || parts.empty()) return;
  if (parts.size() != lists.size()) {
    fields.slot().fail(fmt::format("has too few or too many \"{}\"", key), "give one for each list", key);
  }
  for (std::size_t at = 0; at < parts.size(); ++at) lists[at].*part = std::move(parts[at]);
}

void describe_additions(Fields& mb, Entry& entry) {
  mb.optional("at", entry.where);
  mb.optional("cpp_type", entry.cpp_type);
  mb.optional("cpp_key", entry.cpp_key);
  mb.optional("pk_at", entry.primary_key.where);
  describe_each(mb, "uniques_at", entry.uniques, &ColumnList::where);
  describe_each(mb, "indexes_at", entry.indexes, &ColumnList::where);
  mb.optional("pk_name", entry.primary_key.name);
  describe_each(mb, "unique_names", entry.uniques, &ColumnList::name);
  describe_each(mb, "index_names", entry.indexes, &ColumnList::name);
  mb.optional("renamed_from", entry.renamed_from);
  mb.optional("checks", entry.checks);
  mb.optional("sql_indexes", entry.sql_indexes);
  mb.optional("named_checks", entry.named_checks);
  mb.optional("sql_foreign_keys", entry.sql_foreign_keys);
  mb.optional("needs", entry.needs);
  mb.optional("external", entry.external);
  mb.optional("audit", entry.audit);
  mb.optional("row_level_security", entry.row_level_security);
  mb.optional("keyless", entry.keyless);
  mb.optional("verbatim", entry.verbatim);
  mb.optional("view", entry.view);
  mb.optional("view_sql", entry.view_sql);
  mb.optional("comment", entry.comment);
  mb.optional("singular", entry.singular);
  mb.optional("variants", entry.variants);
  mb.optional("variants_only", entry.variants_only);
  mb.optional("provisional", entry.provisional);
  mb.optional("schema_written", entry.schema_written);
  mb.optional("table_written", entry.table_written);
  mb.optional("cpp_template", entry.cpp_template);
  mb.optional("is_template", entry.is_template);
  mb.optional("shard", entry.shard);
}

void describe(Fields& fields, EntryVariant& variant) {
  fields.required("engine", variant.engine.text);
  fields.optional("at", variant.engine.where);
  fields.optional("entry", variant.entry);
}

void convert(const Slot& slot, Entry& entry) {
  Fields fields(slot);
  // Another version may differ in every key, so it is named before any of them.
  if (slot.reading && slot.value.contains("version") && slot.value["version"].dump() != "1") {
    slot.fail(fmt::format("has version {}, and this mb reads version 1",
                          utf8_prefix(compact_json(slot.value["version"]), 60)),
              "write \"version\": 1, or use the mb that made the entry", "version");
  }
  int version = 1;
  fields.required("version", version);
  fields.required("kind", entry.kind);
  fields.required("module", entry.module);
  fields.required("name", entry.name);
  fields.required("schema", entry.schema);
  fields.required("table", entry.table);
  fields.required("columns", entry.columns);
  fields.required("relationships", entry.relationships);
  fields.required_group("options", [&](Fields& options) {
    options.required("pk", entry.primary_key);
    options.optional("uniques", entry.uniques);
    options.optional("indexes", entry.indexes);
    options.optional("hints", entry.hints);
  });
  fields.group("mb", [&](Fields& mb) { describe_additions(mb, entry); });
  fields.finish();
}

}  // namespace mb::codec

namespace mb {

Json entry_to_json(const Entry& entry) {
  Json value;
  // While it writes, a description only reads the entry.
  codec::convert(codec::Slot{value, false}, const_cast<Entry&>(entry));
  return value;
}

Entry entry_from_json(Json value) {
  Entry entry;
  codec::convert(codec::Slot{value, true}, entry);
  return entry;
}

}  // namespace mb
