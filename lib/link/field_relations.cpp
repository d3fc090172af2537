#include "link/field_relations.hpp"

#include <map>

#include "link/steps.hpp"

namespace mb::link {
namespace {

using JunctionsByField = std::map<const Relationship*, const Junction*>;

FieldRelation relation_of(const Record& record, std::size_t position, const JunctionsByField& junctions) {
  const Relationship& field = record.entry.relationships[position];
  const ResolvedRelationship& resolution = record.resolved[position];
  FieldRelation relation{.field = field.field,
                         .is_plain_column = field.references.has_value(),
                         .columns = resolution.role == Role::owner ? field.local_fields : record.key_names(),
                         .target = resolution.target->table(),
                         .target_columns = field.remote_fields};
  if (resolution.role == Role::mirror) {
    relation.kind = FieldRelation::Kind::referred;
    relation.target_columns = child_columns(record, position);
  } else if (const auto found = junctions.find(&field); found != junctions.end()) {
    const Junction& junction = *found->second;
    const bool is_first = junction.a.field == &field;
    relation.kind = FieldRelation::Kind::junction;
    relation.junction = junction.draft.name;
    relation.junction_columns = (is_first ? junction.a : junction.b).columns;
    relation.junction_target_columns = (is_first ? junction.b : junction.a).columns;
  }
  return relation;
}

}  // namespace

std::vector<std::vector<FieldRelation>> field_relations(const Records& records,
                                                        const std::vector<Junction>& junctions) {
  JunctionsByField by_field;
  for (const Junction& junction : junctions)
    by_field[junction.a.field] = by_field[junction.b.field] = &junction;
  std::vector<std::vector<FieldRelation>> all;
  for (const Record& record : records.all) {
    std::vector<FieldRelation>& relations = all.emplace_back();
    for (std::size_t at = 0; at < record.resolved.size(); ++at) {
      if (record.resolved[at].role != Role::broken) relations.push_back(relation_of(record, at, by_field));
    }
  }
  return all;
}

}  // namespace mb::link
