#pragma once

// Runs the statements of one script, with the checks that go with them. A fault of the script comes out as an
// Error that names its place. A fault of the file or of its lock comes out as a SqliteError.

#include "engines/sqlite/driver/database_file.hpp"
#include "engines/sqlite/driver/prepared_script.hpp"

namespace mb::sqlite {

/// Runs those of Phase::transaction, in the transaction that is open. It leaves nothing in the connection for
/// the next script.
void run_in_transaction(DatabaseFile& file, const SqliteScript& script);

/// Runs those of Phase::before or Phase::after.
void run_outside_transaction(DatabaseFile& file, const SqliteScript& script, Phase phase);

}  // namespace mb::sqlite
