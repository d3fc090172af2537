// Writes a model as the scanner would, so that thousands of steps need no compiler.

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "link/link.hpp"
#include "model/literal.hpp"
#include "model/lookup.hpp"
#include "model/naming.hpp"
#include "property/model.hpp"
#include "sql/quote.hpp"
#include "support/json.hpp"

namespace mb::test {
namespace {

Location place(Id id) { return {"model.hpp", id, 1}; }
std::string cpp_type(Id record) { return fmt::format("Record{}", record); }

std::string above_tag(int offset, const Field& field) {
  const std::string number = fmt::format("tag + {}", offset);
  return field.is_vector() ? "ARRAY[" + number + vector_of(0, field).substr(2) + "::real[]" : number;
}

template <class Named>
std::vector<LocatedString> renamed_from(const std::map<Id, Named>& before, Id id, const Named& now) {
  if (!before.contains(id)) return {};
  const Named& old = before.at(id);
  if constexpr (requires { now.schema; }) {
    if (old.schema != now.schema) return {{old.schema + "." + old.name, place(id)}};
  }
  return old.name == now.name ? std::vector<LocatedString>()
                              : std::vector<LocatedString>{{old.name, place(id)}};
}

class Writer {
 public:
  Writer(bool for_sqlite, const Model& before, const Model& after)
      : for_sqlite_(for_sqlite), before_(before), after_(after) {}

  std::vector<Entry> entries() const {
    std::vector<Entry> all;
    for (const auto& [id, record] : after_.records) {
      all.push_back(table(id, record));
      if (Entry view = view_of(id, record); view.columns.size() > 1) all.push_back(std::move(view));
    }
    return all;
  }

 private:
  void describe_enum(EntryColumn& column, const Entry& entry, Id id) const {
    const Enumeration& now = after_.enums.at(id);
    const std::map<Id, Label> old_labels =
        before_.enums.contains(id) ? before_.enums.at(id).labels : std::map<Id, Label>();
    EntryEnum written{.where = place(id),
                      .cpp_name = now.name,
                      .shared = now.style == Style::shared,
                      .lookup = now.style == Style::lookup};
    for (const auto& [label_id, label] : now.labels) {
      EntryLabel one{label.name, place(label_id), written.lookup ? label.title : "",
                     renamed_from(old_labels, label_id, label)};
      for (const auto& [removed, heir] : now.replaced) {
        if (heir == label_id && old_labels.contains(removed))
          one.replaces.push_back({old_labels.at(removed).name, place(label_id)});
      }
      if (now.style == Style::number) one.number = now.stored(label.name);
      written.labels.push_back(one);
    }
    if (now.is_in_column()) {
      column.domain = {DomainKind::sql, now.style == Style::number ? "smallint" : "text"};
      column.shape = Shape{.kind = Shape::Kind::labels, .labels = written.labels};
      return;
    }
    const bool named = now.style != Style::per_column;
    if (named && before_.enums.contains(id) && before_.enums.at(id).style == now.style)
      written.renamed_from = renamed_from(before_.enums, id, now);
    column.domain = enum_domain(
        {named ? now.schema : "", written.shared ? now.name : enum_name(entry.table, column.name)});
    column.enumeration = written;
  }

  static void embed_list(EntryColumn& column, const Field& field) {
    Shape element{field.type == "text" ? Shape::Kind::string : Shape::Kind::number};
    if (field.enumeration != 0) {
      element = {.kind = Shape::Kind::labels,
                 .labels = column.enumeration ? column.enumeration->labels : column.shape->labels};
    }
    column.shape = Shape{.kind = Shape::Kind::array, .children = {element}};
    column.domain = {DomainKind::embed};
    column.enumeration.reset();
  }

  static void flatten(EntryColumn& column, const Field* old, Id id, const Field& field) {
    column.field = field.group + "." + field.member();
    column.path = {{field.group}, {field.member()}};
    column.renamed_from.clear();
    if (old == nullptr || old->name == field.name) return;
    if (!old->group.empty() && old->group != field.group)
      column.path[0].renamed_from = {{old->group, {"model.hpp", id, 2}}};
    if (old->group.empty() || old->member() != field.member())
      column.path[1].renamed_from = {{old->member(), place(id)}};
  }

  void fill_list(EntryColumn& column, Id id, const Field& field) const {
    std::string value = "7";
    if (field.enumeration != 0) {
      const Enumeration& type = after_.enums.at(field.enumeration);
      value = type.labels.rbegin()->second.name;
      if (field.list == List::array) value = type.stored(value);
    }
    if (field.has_default) column.server_default = text_literal(listed(value, field));
    if (!field.backfill) return;
    std::string each = above_tag(backfill_offset, field);
    if (field.type == "text") each = "CAST(" + each + " AS text)";
    column.backfill =
        LocatedString{field.enumeration != 0     ? text_literal(listed(value, field, for_sqlite_))
                      : for_sqlite_              ? fmt::format("json_array({0}, {0})", each)
                      : field.list == List::json ? fmt::format("jsonb_build_array({0}, {0})", each)
                                                 : fmt::format("ARRAY[{0}, {0}]", each),
                      place(id)};
  }

  EntryColumn bare_column(const Entry& entry, Id id, const Field& field) const {
    EntryColumn column{.name = field.name,
                       .domain = {DomainKind::sql, field.type},
                       .nullable = field.nullable,
                       .where = place(id),
                       .field = field.name};
    if (field.enumeration == 0) column.type_at = place(id);
    if (field.enumeration != 0) describe_enum(column, entry, field.enumeration);
    if (field.wrapped) column.wrapped = "value";
    column.domain.array = field.list == List::array;
    if (field.list == List::json) embed_list(column, field);
    return column;
  }

  void add_field(Entry& entry, const std::map<Id, Field>& old_fields, Id id, const Field& field) const {
    EntryColumn column = bare_column(entry, id, field);
    std::string last_label;
    if (field.enumeration != 0) {
      const Enumeration& type = after_.enums.at(field.enumeration);
      last_label = text_literal(type.stored(type.labels.rbegin()->second.name));
    }
    const bool textual = field.type == "text" || field.type == "varchar(4)";
    if (field.has_default)
      column.server_default = field.enumeration != 0 ? last_label : textual ? "'7'" : "7";
    if (field.has_default && field.is_vector()) column.server_default = text_literal(vector_of(7, field));
    if (field.generated) column.generation = Generation::identity;
    column.unique = field.unique;
    column.index = field.indexed;
    column.renamed_from = renamed_from(old_fields, id, field);
    if (field.backfill)
      column.backfill =
          LocatedString{field.enumeration != 0 ? last_label : above_tag(backfill_offset, field), place(id)};
    if (field.convert) column.convert = LocatedString{above_tag(convert_offset, field), place(id)};
    if (field.list != List::none) fill_list(column, id, field);
    if (!field.group.empty())
      flatten(column, old_fields.contains(id) ? &old_fields.at(id) : nullptr, id, field);
    if (field.commented) column.comment = "It's a field.\n-- So there.";
    if (field.checked) {
      column.checks.push_back({fmt::format("length(CAST({} AS text)) < 60", quote(field.name)), place(id)});
      entry.checks.push_back({fmt::format("{} IS NOT NULL OR tag > 0", quote(field.name)), place(id)});
    }
    if (field.sql_indexed && field.is_vector()) {
      entry.sql_indexes.push_back({{fmt::format("nearest{}", id), false,
                                    fmt::format("USING hnsw ({} vector_l2_ops)", quote(field.name))},
                                   place(id)});
    } else if (field.sql_indexed) {
      entry.sql_indexes.push_back({{fmt::format("partial{}", id), id % 2 == 0,
                                    fmt::format("(tag, {0}) WHERE {0} IS NOT NULL", quote(field.name))},
                                   place(id)});
    }
    if (field.queried) entry.needs.push_back({"find", {}, {{field.name, "tag"}, place(id)}});
    entry.columns.push_back(column);
  }

  void add_link(Entry& entry, Id id, const Link& link) const {
    const bool same_form = before_.links.contains(id) && before_.links.at(id).form == link.form;
    const Record& target = after_.records.at(link.target);
    Relationship relationship{
        .type = link.form == Form::single ? RelationshipType::many_to_one : RelationshipType::one_to_many,
        .remote = {target.schema, target.name},
        .remote_fields = {"id"},
        .on_delete = link.cascade ? Action::cascade : Action::restrict,
        .where = place(id),
        .field = link.name,
        .cpp_target = cpp_type(link.target),
        .on_delete_at = place(id)};
    if (link.deferred) relationship.deferral = Deferral::deferred;
    if (link.form == Form::junction) relationship.junction = LocatedString{"", place(id)};
    if (link.form == Form::single) {
      relationship.local_fields = {link.name + "_id"};
      entry.columns.push_back(
          {.name = link.name + "_id",
           .domain = primitive_domain("uuid"),
           .nullable = !link.required,
           .where = place(id),
           .field = link.name,
           .renamed_from = same_form ? renamed_from(before_.links, id, link) : std::vector<LocatedString>()});
    }
    if (link.plain) {
      EntryColumn& column = entry.columns.back();
      column.domain = {DomainKind::sql, target.fields.at(target.key[0]).type};
      column.field = relationship.field = column.name;
      for (LocatedString& old : column.renamed_from) old.text += "_id";
      relationship.references = LocatedString{std::exchange(relationship.cpp_target, {}), place(id)};
    }
    if (!link.loose) entry.relationships.push_back(relationship);
  }

  void add_ring(Entry& entry, Id id) const {
    for (const auto& [name, type] :
         {std::pair<std::string, std::string>("tenant", after_.tenant_type), {"neighbour", "bigint"}})
      entry.columns.push_back({.name = name,
                               .domain = {DomainKind::sql, type},
                               .nullable = true,
                               .where = place(id),
                               .field = name});
    if (entry.external) return;
    entry.uniques.push_back({{"tenant", "tag"}, place(id)});
    std::vector<Id> ring;
    for (const auto& [other, record] : after_.records) {
      if (!record.external) ring.push_back(other);
    }
    const auto at = static_cast<std::size_t>(std::ranges::find(ring, id) - ring.begin());
    for (const Id other :
         std::set{ring[(at + 1) % ring.size()], ring[(at + ring.size() - 1) % ring.size()]}) {
      const Record& target = after_.records.at(other);
      entry.sql_foreign_keys.push_back(
          {fmt::format("ring{}", other),
           {fmt::format("(tenant, neighbour) REFERENCES {} (tenant, tag) DEFERRABLE INITIALLY DEFERRED",
                        quote(QualifiedName{target.schema, target.name})),
            place(id)}});
    }
  }

  static Entry blank(const std::string& type, const std::string& schema, const std::string& table, Id id) {
    Entry entry{.name = type, .schema = schema, .table = table, .where = place(id), .cpp_type = type};
    entry.provisional = entry.schema_written = entry.table_written = true;
    entry.columns.push_back(
        {.name = "tag", .domain = primitive_domain("bigint"), .where = place(id), .field = "tag"});
    return entry;
  }

  Entry table(Id id, const Record& record) const {
    Entry entry = blank(cpp_type(id), record.schema, record.name, id);
    entry.renamed_from = renamed_from(before_.records, id, record);
    entry.audit = record.audit;
    entry.external = record.external;
    const std::map<Id, Field> old_fields =
        before_.records.contains(id) ? before_.records.at(id).fields : std::map<Id, Field>();
    for (const auto& [field_id, field] : record.fields) add_field(entry, old_fields, field_id, field);
    for (const Id field : record.key) entry.primary_key.names.push_back(record.fields.at(field).name);
    for (const auto& [link_id, link] : after_.links) {
      if (link.owner == id) add_link(entry, link_id, link);
    }
    if (!after_.tenant_type.empty()) add_ring(entry, id);
    return entry;
  }

  Entry view_of(Id id, const Record& record) const {
    Entry entry = blank(cpp_type(id) + "View", "public", record.name + "_view", id);
    entry.view = LocatedString{cpp_type(id), place(id)};
    for (const auto& [field_id, field] : record.fields) {
      if (field.in_view) entry.columns.push_back(bare_column(entry, field_id, field));
    }
    return entry;
  }

  /// A user would write SQLite's spelling of a list under `on_engine`.
  bool for_sqlite_;
  const Model& before_;
  const Model& after_;
};

}  // namespace

std::string vector_of(int number, const Field& field) {
  return fmt::format("[{},1{}]", number, field.type == "vector(3)" ? ",1" : "");
}

std::string listed(const std::string& value, const Field& field, bool arrays_are_json) {
  if (field.list == List::none) return value;
  const bool is_json = field.list == List::json || arrays_are_json;
  const bool is_number =
      is_json && field.type != "text" && value.find_first_not_of("0123456789.") == std::string::npos;
  const std::string element = is_number ? value : compact_json(value);
  return is_json ? fmt::format("[{0}, {0}]", element) : fmt::format("{{{0},{0}}}", element);
}

DesiredSchema link_model(const Dialect& dialect, const Model& before, const Model& after) {
  Diagnostics diagnostics;
  return link_entries(dialect, Writer(is_sqlite(dialect), before, after).entries(),
                      {.row_level_security = after.row_level_security, .comments = true}, diagnostics);
}

}  // namespace mb::test
