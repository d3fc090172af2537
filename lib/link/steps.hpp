#pragma once

// The steps of resolving that look across records, in the order that they run.

#include "link/record_finder.hpp"
#include "link/records.hpp"

namespace mb::link {

/// Sorts the records by table, and sets all but one for each table aside as duplicates.
Records gather_records(std::deque<Record> normalized, Diagnostics& diagnostics);

/// Gives each `references` the record that it names, and removes one by which a key refers to itself.
void find_referred(Record& record, const Records& records, const RecordFinder& finder);
/// Gives each relationship its target. A relationship with a target starts as `owner` or `mirror`.
void find_targets(Record& record, const Records& records, const Config& config, Diagnostics& diagnostics);

/// Finds the fields that mirror each other, and so each relationship's role.
void pair_fields(Records& records, Diagnostics& diagnostics);
/// Gives a duplicate the roles of the first record for its table.
void copy_pairs(Duplicate& duplicate);

/// Fills in each record's key, after the keys that it is made of.
void find_keys(Records& records, Diagnostics& diagnostics);

/// Gives each single reference its true columns, and checks those that an entry states.
void place_references(Record& record, Diagnostics& diagnostics);
/// Once the references are placed, this pairs the relationships from other emitters, which name their
/// partners by column.
void pair_by_columns(Records& records, Diagnostics& diagnostics);

/// Turns the field names of keys, uniques, indexes and needs into column names. `implied` are the further
/// columns that the table will have.
void resolve_column_lists(Record& record, const Names& implied, Diagnostics& diagnostics);
/// Sets each relationship's type, its default `on_delete` and its remote fields.
void state_relationships(Record& record);

/// Reports a duplicate that differs from the first record for its table.
void compare_duplicate(const Duplicate& duplicate, Diagnostics& diagnostics);

/// Returns the columns of the child that hold a `mirror` list.
Names child_columns(const Record& parent, std::size_t relationship);
/// Returns the audit columns that a record gets, including any that it declares as fields.
Names audit_columns(const Record& record);

}  // namespace mb::link
