#pragma once

// Writes the help for the errors that are most common in a first run on real code.

#include <string>

#include "link/records.hpp"

namespace mb::link {

/// Lists the attributes that a field can be given when mb has no column for its type, the likeliest first.
/// `name` is its key under `[types]`. `target` is the class that it would refer to if that were a record, or
/// is empty.
std::string ways_to_store(const EntryColumn& column, const std::string& name, const std::string& target = {});

/// Lists the ways to give a key to a provisional entry that has none.
std::string ways_to_key(const Entry& entry);

}  // namespace mb::link
