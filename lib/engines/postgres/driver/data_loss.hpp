#pragma once

#include <set>
#include <string>

#include "engines/postgres/dialect/script.hpp"
#include "engines/postgres/driver/connection.hpp"
#include "mb/diff.hpp"

namespace mb::postgres {

/// For a user's undo. Throws with Exit::blocked if it drops or empties a table or column that holds data,
/// without consent. Where there is no data now, it gives the statement a guard that looks again under the
/// table's lock. Adds the names of `consent` that it has a use for to `used_names`.
void guard_data(Connection& connection, Script& script, const Consent& consent,
                std::set<std::string>& used_names);

}  // namespace mb::postgres
