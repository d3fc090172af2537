#pragma once

// A table as the snapshot stores it.
//
// The snapshot has no list of enum types. Each column repeats the labels of its own, and so does its table
// under `enums`; the reader gathers them, and refuses two mentions that differ.

#include <string>

#include "mb/spec.hpp"
#include "model/config.hpp"
#include "model/mapping.hpp"

namespace mb {

/// `spec` has the table's enums.
Json table_json(const SchemaSpec& spec, const std::string& schema, const Table& table, SnapshotStyle style);
/// Reads either style, and adds the table's enums to `spec`. The table's name is the slot's key.
void read_table(const mapping::Slot& slot, SchemaSpec& spec, const std::string& schema, Table& table);

}  // namespace mb
