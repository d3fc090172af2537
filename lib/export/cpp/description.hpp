#pragma once

// The JSON from which the row library learns a table's names, types, constraints and relations.
// lib/rows/description.cpp reads it.

#include <map>
#include <string>
#include <vector>

#include "export/cpp/fields.hpp"
#include "support/json.hpp"

namespace mb::cpp {

/// Describes the records of one engine.
class Describer {
 public:
  Describer(const LinkedRecords& schema, std::string default_schema);

  Json describe(const MappedRecord& record) const;

 private:
  Json name_of(const QualifiedName& table) const;
  Json describe_column(const Table& table, const EntryColumn& declared) const;
  Json describe_relation(const MappedRecord& record, const FieldRelation& relation) const;
  Json describe_constraint(const MappedRecord& record, const QualifiedName& table,
                           const Constraint& constraint) const;
  Json describe_constraints(const MappedRecord& record) const;
  Names columns_of(const Table& table, const Constraint& constraint) const;
  Names fields_of(const MappedRecord& record, const QualifiedName& table, const Names& columns) const;

  const LinkedRecords& schema_;
  std::string default_schema_;
  /// This maps each table to the foreign keys that point at it, with their own tables.
  std::multimap<QualifiedName, std::pair<QualifiedName, const ForeignKey*>> referrers_;
  /// This maps a table and a column that a list uses there to that list's field.
  std::map<std::pair<QualifiedName, std::string>, std::string> lists_;
};

}  // namespace mb::cpp
