#pragma once

// The help for the errors that a first run on real code is full of.

#include <string>

#include "link/records.hpp"

namespace mb::link {

/// What a field can be given when mb has no column for its type, the likeliest first. `name` is its key under
/// `[types]`; `target` is the class that it would refer to, were that a record, or else empty.
std::string ways_to_store(const EntryColumn& column, const std::string& name, const std::string& target = {});

/// For a provisional entry that has no key.
std::string ways_to_key(const Entry& entry);

}  // namespace mb::link
