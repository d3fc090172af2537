#include "export/cpp/fields.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>
#include <span>

#include "model/lookup.hpp"
#include "model/mapping.hpp"
#include "sql/type_rules.hpp"
#include "sql/types.hpp"
#include "support/ranges.hpp"

namespace mb::cpp {
namespace {

using Kind = MappedField::Kind;

Error damaged(const Entry& entry) {
  return {entry.where, fmt::format("the entry of '{}' has a damaged \"declaration\"", entry.name),
          "write the entry again, with this version of mb or its plugin"};
}

bool is_json(const Domain& domain) {
  return domain.kind == DomainKind::embed ||
         (domain.kind == DomainKind::sql && domain.name.starts_with("json"));
}

class FieldMapper {
 public:
  explicit FieldMapper(MappedRecord& record)
      : record_(record),
        entry_(record.entry()),
        table_(*find_table(record.schema->desired.spec, record.table())) {}

  std::vector<MappedField> map_members(int type, const std::string& prefix) {
    const std::vector<CppType>& types = record_.declaration.types;
    std::vector<MappedField> fields;
    for (const CppMember& member : types[type].members) {
      MappedField& field = fields.emplace_back(MappedField{.member = member, .path = prefix + member.name});
      if (member.type != 0 && types[member.type].kind == CppType::Kind::fields) {
        field.kind = Kind::flattened;
        field.fields = map_members(member.type, field.path + ".");
      } else {
        map_field(field);
      }
    }
    return fields;
  }

 private:
  // A base's field may have the name of another, so each column and each relation is taken only once.
  void map_field(MappedField& field) {
    const std::vector<FieldRelation>& relations = record_.linked->relations;
    const auto relation = std::ranges::find_if(relations, [&](const FieldRelation& each) {
      return each.field == field.path && taken_.insert(&each).second;
    });
    std::size_t width = 1;
    if (relation != relations.end()) {
      field.relation = static_cast<int>(relation - relations.begin());
      if (relation->kind != FieldRelation::Kind::reference) field.kind = Kind::related;
      if (field.kind == Kind::related) return;
      if (!relation->is_plain_column) field.kind = Kind::reference;
      width = relation->columns.size();
    }
    for (const EntryColumn& column : entry_.columns) {
      if (field.columns.size() < width && column.field == field.path && taken_.insert(&column).second)
        add_column(field, column);
    }
    if (field.columns.size() != width) throw damaged(entry_);
  }

  void add_column(MappedField& field, const EntryColumn& column) {
    record_.columns.push_back(&column);
    field.columns.push_back(column.name);
    field.is_not_null = !column.nullable;
    field.holds_json = field.kind == Kind::stored && (field.member.embedded || is_json(column.domain));
    field.is_document = field.holds_json && !column.domain.name.ends_with("[]");
    if (table_.audit != Audit::none && (column.name == "created_at" || column.name == "updated_at"))
      field.member.defaulted = true;
    if (field.member.is_version) set_version(field, column);
  }

  /// The scanner has checked all that does not depend on the config.
  void set_version(const MappedField& field, const EntryColumn& column) {
    if (holds(entry_.primary_key.names, column.name)) {
      throw Error(column.where,
                  fmt::format("'{}' is part of the key, so it cannot be 'mb::version'", field.path),
                  "give the record another integer field for its version");
    }
    if (!is_integer(column.domain)) {
      throw Error(
          column.where,
          fmt::format("'{}' is 'mb::version', but its column is {}", field.path, type_sql(column.domain)),
          "give it an integer column, as with [[mb::type(\"bigint\")]]");
    }
    record_.version_column = column.name;
  }

  MappedRecord& record_;
  const Entry& entry_;
  const Table& table_;
  std::set<const void*> taken_;
};

bool has_same_fields(const std::vector<MappedField>& one, const std::vector<MappedField>& other) {
  return std::ranges::equal(one, other, [](const MappedField& a, const MappedField& b) {
    return a.kind == b.kind && a.path == b.path && a.columns.size() == b.columns.size() &&
           a.relation == b.relation && has_same_fields(a.fields, b.fields);
  });
}

/// The labels of an enum and the keys of a struct stand in the C++ too.
bool has_same_names(const CppType& one, const CppType& other) {
  const auto name = [](const CppMember& member) { return std::pair(member.name, member.key); };
  return one.kind != other.kind || one.name.printed.empty() || one.name.identity != other.name.identity ||
         one.kind == CppType::Kind::fields ||
         (one.enumerators == other.enumerators &&
          std::ranges::equal(one.members, other.members, {}, name, name));
}

void merge_flags(std::vector<MappedField>& into, const std::vector<MappedField>& other) {
  for (std::size_t at = 0; at < into.size(); ++at) {
    into[at].member.defaulted = into[at].member.defaulted || other[at].member.defaulted;
    into[at].holds_json = into[at].holds_json || other[at].holds_json;
    into[at].is_document = into[at].is_document || other[at].is_document;
    into[at].is_not_null = into[at].is_not_null && other[at].is_not_null;
    merge_flags(into[at].fields, other[at].fields);
  }
}

/// Returns the field whose first column this is, and extends `position` by the way to it.
const MappedField* find_field(const std::vector<MappedField>& fields, const std::string& column,
                              std::vector<int>& position) {
  position.push_back(0);
  for (const MappedField& field : fields) {
    if (!field.columns.empty() && field.columns.front() == column) return &field;
    if (const MappedField* inner = find_field(field.fields, column, position)) return inner;
    ++position.back();
  }
  position.pop_back();
  return nullptr;
}

}  // namespace

MappedRecord map_record(const LinkedRecords& schema, const LinkedRecord& record) {
  MappedRecord mapped{&schema, &record};
  try {
    mapped.declaration = parse_declaration(record.declaration);
  } catch (const mapping::Mismatch&) {
    throw damaged(record.entry);
  } catch (const Error&) {
    throw damaged(record.entry);
  }
  mapped.fields = FieldMapper(mapped).map_members(0, "");
  if (mapped.columns.size() != record.entry.columns.size()) throw damaged(record.entry);
  return mapped;
}

bool has_same_fields(const MappedRecord& one, const MappedRecord& other) {
  const auto agrees = [&](const CppType& type) {
    return std::ranges::all_of(other.declaration.types,
                               [&](const CppType& each) { return has_same_names(type, each); });
  };
  return has_same_fields(one.fields, other.fields) && key_positions(one) == key_positions(other) &&
         std::ranges::all_of(one.declaration.types, agrees);
}

void merge_fields(MappedRecord& into, const MappedRecord& other) {
  MappedRecord second = other;
  // An engine that embeds a field has had more of its types described.
  if (other.declaration.types.size() > into.declaration.types.size()) std::swap(into, second);
  merge_flags(into.fields, second.fields);
}

std::vector<std::vector<int>> key_positions(const MappedRecord& record) {
  std::vector<std::vector<int>> positions;
  if (record.entry().view || record.entry().view_sql) return {};
  for (std::span<const std::string> rest = record.entry().primary_key.names; !rest.empty();) {
    const MappedField* field = find_field(record.fields, rest.front(), positions.emplace_back());
    if (field == nullptr || field->columns.size() > rest.size() ||
        !std::ranges::equal(field->columns, rest.first(field->columns.size())))
      return {};
    rest = rest.subspan(field->columns.size());
  }
  return positions;
}

}  // namespace mb::cpp
