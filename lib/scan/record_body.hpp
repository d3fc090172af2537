#pragma once

// Reads a record: its own attributes, merged with those of its bases and its alias, then its key and its
// fields.

#include "model/entry.hpp"
#include "scan/attributes.hpp"
#include "scan/written_type.hpp"

namespace mb::scan {

/// Fills in an entry that has its kind, names and place, from a complete class. `alias_attrs` are those of
/// the alias that makes it a record, if one does.
void read_record_body(Unit& unit, const WrittenType& record, const Attributes* alias_attrs, Entry& entry);

}  // namespace mb::scan
