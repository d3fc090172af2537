#include "model/entry_codec.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>

#include "model/domain_json.hpp"
#include "model/entry_format.hpp"
#include "model/key_options.hpp"
#include "support/ranges.hpp"
#include "support/text.hpp"

namespace mb {
namespace {

using namespace mapping;

struct Codec final : EntryFormat {
  explicit Codec(EntryAudience audience) : audience(audience) {}
  EntryAudience audience;
};

using EntryFields = Fields<Codec>;

/// A place is stored as `file:line:column`. Places are most of an entry, and as text they are far quicker to
/// read than as objects.
void convert(const Codec& /*format*/, const Slot& slot, Location& where) {
  if (!slot.reading()) {
    slot.value = fmt::format("{}:{}:{}", where.file, where.line, where.column);
    return;
  }
  convert_scalar(slot, where.file);
  for (int* number : {&where.column, &where.line}) {
    const std::size_t colon = where.file.rfind(':');
    const char* end = where.file.data() + where.file.size();
    const auto read = std::from_chars(where.file.data() + (colon + 1), end, *number);
    if (colon == std::string::npos || read.ec != std::errc{} || read.ptr != end || *number < 0) {
      slot.fail({"is not a place", "write it as \"file:line:column\""});
    }
    where.file.resize(colon);
  }
}

/// This serves `server_default`, the one key that may be null.
void convert(const Codec& /*format*/, const Slot& slot, std::optional<std::string>& text) {
  if (!slot.reading() || !slot.value.is_null()) convert_scalar(slot, slot.reading() ? text.emplace() : *text);
}

void convert(const Codec& format, const Slot& slot, ColumnList& list) { convert(format, slot, list.names); }

void list_fields(EntryFields& fields, LocatedString& written) {
  fields.required("text", written.text);
  fields.optional("at", written.where);
}

/// The label itself stands in the domain.
void list_fields(EntryFields& fields, EntryLabel& label) {
  fields.optional("at", label.where);
  fields.optional("title", label.title);
  fields.optional("renamed_from", label.renamed_from);
  fields.optional("replaces", label.replaces);
  fields.optional("number", label.number);
  const std::size_t sign = label.number.starts_with('-') && label.number.size() > 1 ? 1 : 0;
  if (label.number.find_first_not_of("0123456789", sign) != std::string::npos)
    fields.slot().fail({"has a \"number\" that is no integer", "write it in decimal, as in \"-1\""},
                       "number");
}

/// Stores the places and attributes of labels whose names are stored elsewhere. They are left out when no
/// label has any.
void list_labels(EntryFields& fields, std::string_view key, std::vector<EntryLabel>& named) {
  std::vector<EntryLabel> labels;
  const auto is_bare = [](const EntryLabel& label) { return label == EntryLabel{label.label}; };
  if (!std::ranges::all_of(named, is_bare)) labels = named;
  fields.optional(key, labels);
  if (!fields.reading() || labels.empty()) return;
  if (labels.size() != named.size())
    fields.slot().fail({"has not as many labels as the domain has values", "give one for each value"});
  for (std::size_t at = 0; at < labels.size(); ++at) labels[at].label = std::move(named[at].label);
  named = std::move(labels);
}

void list_fields(EntryFields& fields, Shape& shape) {
  fields.required("kind", shape.kind);
  fields.optional("name", shape.name);
  fields.optional("nullable", shape.nullable);
  std::vector<std::string> names;
  for (const EntryLabel& label : shape.labels) names.push_back(label.label);
  fields.optional("labels", names);
  if (fields.reading()) {
    for (std::string& name : names) shape.labels.push_back({std::move(name)});
  }
  list_labels(fields, "enumerators", shape.labels);
  fields.optional("children", shape.children);
  fields.optional("at", shape.where);
  fields.optional("renamed_from", shape.renamed_from);
}

DomainKind read_domain_kind(const Slot& slot) {
  const Words& kinds = spellings<DomainKind>();
  const std::string help = R"(give one of "primitive", "enum", "embed" or "sql")";
  if (slot.value.size() != 1) slot.fail({"must have exactly one key", help});
  const std::string& key = slot.value.begin().key();
  const auto kind = std::ranges::find(kinds, key);
  if (kind == kinds.end()) slot.fail({fmt::format("has the unknown key \"{}\"", utf8_prefix(key, 80)), help});
  if (key == "embed" && slot.value.front() == false)
    slot.fail({"has \"embed\": false", "write true, or give another domain"});
  return static_cast<DomainKind>(kind - kinds.begin());
}

void list_column_domain(EntryFields& fields, EntryColumn& column) {
  Domain& domain = column.domain;
  Words labels;
  if (fields.reading()) domain.kind = read_domain_kind(fields.slot());
  if (column.enumeration) {
    for (const EntryLabel& label : column.enumeration->labels) labels.push_back(label.label);
  }
  list_domain(fields, domain, labels);
  if (!fields.reading()) return;
  if (domain.kind == DomainKind::enumeration) column.enumeration.emplace();
  for (std::string& label : labels) column.enumeration->labels.push_back({std::move(label)});
  if (domain.kind == DomainKind::primitive && !holds(primitive_names(), domain.name)) {
    fields.slot().fail({fmt::format("has the unknown primitive \"{}\"", utf8_prefix(domain.name, 80)),
                        fmt::format("write one of {}; any other type is {{\"sql\": \"date\"}}",
                                    join(primitive_names(), ", "))},
                       "primitive");
  }
}

void list_enum(EntryFields& fields, EntryColumn& column) {
  if (!column.enumeration) fields.slot().fail({"stands on a column that is no enum", "remove it"});
  EntryEnum& type = *column.enumeration;
  fields.optional("schema", column.domain.schema);
  fields.optional("at", type.where);
  fields.optional("cpp_name", type.cpp_name);
  fields.optional("shared", type.shared);
  fields.optional("lookup", type.lookup);
  fields.optional("renamed_from", type.renamed_from);
  fields.optional("comment", type.comment);
  list_labels(fields, "labels", type.labels);
}

void list_fields(EntryFields& fields, FieldStep& step) {
  fields.required("field", step.field);
  fields.optional("name", step.name);
  fields.optional("renamed_from", step.renamed_from);
}

void list_fields(EntryFields& fields, WholeValue& whole) {
  fields.required("type_names", whole.type_names);
  fields.optional("nullable", whole.nullable);
  fields.optional("nullable_by_initializer", whole.nullable_by_initializer);
}

void list_fields(EntryFields& fields, ValueContainer& container) {
  fields.required("shape", container.shape);
  fields.optional("cpp_element", container.cpp_element);
}

void list_fields(EntryFields& fields, EntryColumn& column) {
  fields.required("name", column.name);
  fields.required_group("domain", [&](EntryFields& domain) { list_column_domain(domain, column); });
  fields.required("nullable", column.nullable);
  fields.optional("server_default", column.server_default);
  fields.optional("unique", column.unique);
  fields.optional("index", column.index);
  fields.group("mb", [&](EntryFields& mb) {
    mb.optional("at", column.where);
    mb.optional("field", column.field);
    if (mb.reading() || column.enumeration)
      mb.group("enum", [&](EntryFields& type) { list_enum(type, column); });
    mb.optional("array", column.domain.array);
    mb.optional("generation", column.generation);
    mb.optional("default_sql_at", column.default_sql_at);
    mb.optional("type_at", column.type_at);
    if (mb.format.audience == EntryAudience::mb_itself) mb.optional("generated_at", column.generated_at);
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

void list_fields(EntryFields& fields, Relationship& relationship) {
  fields.required("type", relationship.type);
  fields.required("local_fields", relationship.local_fields);
  fields.required_group("remote", [&](EntryFields& remote) {
    remote.required("schema", relationship.remote.schema);
    remote.required("table", relationship.remote.name);
    remote.required("fields", relationship.remote_fields);
  });
  fields.required("on_delete", relationship.on_delete);
  fields.group("mb", [&](EntryFields& mb) {
    mb.optional("at", relationship.where);
    mb.optional("field", relationship.field);
    mb.optional("cpp_target", relationship.cpp_target);
    mb.optional("on_delete_at", relationship.on_delete_at);
    list_key_options(mb, relationship);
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

void list_fields(EntryFields& fields, EntrySqlIndex& index) {
  fields.required("name", index.index.name);
  fields.optional("unique", index.index.unique);
  fields.required("definition", index.index.definition);
  fields.optional("at", index.where);
}

void list_fields(EntryFields& fields, NamedSql& constraint) {
  fields.required("name", constraint.name);
  fields.required("sql", constraint.sql.text);
  fields.optional("at", constraint.sql.where);
}

void list_fields(EntryFields& fields, IndexNeed& need) {
  fields.required("function", need.function);
  fields.optional("table", need.table);
  fields.required("columns", need.columns);
  fields.optional("at", need.columns.where);
}

/// Stores the places or the names of column lists, whose columns are under a public key.
template <class Part>
void list_each(EntryFields& fields, std::string_view key, std::vector<ColumnList>& lists,
               Part ColumnList::* part) {
  std::vector<Part> parts;
  if (std::ranges::any_of(lists, [&](const ColumnList& list) { return list.*part != Part{}; })) {
    for (const ColumnList& list : lists) parts.push_back(list.*part);
  }
  fields.optional(key, parts);
  if (!fields.reading() || parts.empty()) return;
  if (parts.size() != lists.size()) {
    fields.slot().fail({fmt::format("has too few or too many \"{}\"", key), "give one for each list"}, key);
  }
  for (std::size_t at = 0; at < parts.size(); ++at) lists[at].*part = std::move(parts[at]);
}

void list_fields(EntryFields& fields, Entry& entry);

void list_fields(EntryFields& fields, EntryVariant& variant) {
  fields.required("engine", variant.engine.text);
  fields.optional("at", variant.engine.where);
  fields.optional("entry", variant.entry);
  if (fields.reading() && variant.entry && (!variant.entry->variants.empty() || variant.entry->variants_only))
    fields.slot().fail({"has variants of its own", "list every variant on the outermost entry"});
}

void list_additions(EntryFields& mb, Entry& entry) {
  mb.optional("at", entry.where);
  mb.optional("cpp_type", entry.cpp_type);
  mb.optional("cpp_key", entry.cpp_key);
  mb.optional("pk_at", entry.primary_key.where);
  list_each(mb, "uniques_at", entry.uniques, &ColumnList::where);
  list_each(mb, "indexes_at", entry.indexes, &ColumnList::where);
  mb.optional("pk_name", entry.primary_key.name);
  list_each(mb, "unique_names", entry.uniques, &ColumnList::name);
  list_each(mb, "index_names", entry.indexes, &ColumnList::name);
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
  mb.optional("declaration", entry.declaration);
}

void list_fields(EntryFields& fields, Entry& entry) {
  const Slot& slot = fields.slot();
  // Another version may differ in every key, so it is named before any of them.
  if (slot.reading() && slot.value.contains("version") && slot.value["version"].dump() != "1") {
    slot.fail({fmt::format("has version {}, and this mb reads version 1",
                           utf8_prefix(compact_json(slot.value["version"]), 60)),
               "write \"version\": 1, or use the mb that made the entry"},
              "version");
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
  fields.required_group("options", [&](EntryFields& options) {
    options.required("pk", entry.primary_key);
    options.optional("uniques", entry.uniques);
    options.optional("indexes", entry.indexes);
    options.optional("hints", entry.hints);
  });
  fields.group("mb", [&](EntryFields& mb) { list_additions(mb, entry); });
}

}  // namespace

Json entry_to_json(const Entry& entry, EntryAudience audience) { return to_json(Codec(audience), entry); }

Entry entry_from_json(Json value) {
  const Codec format(EntryAudience::mb_itself);
  Entry entry;
  convert(format, Slot{value, format, Direction::read}, entry);
  return entry;
}

}  // namespace mb
