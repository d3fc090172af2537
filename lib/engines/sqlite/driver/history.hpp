#pragma once

// The table `mb_history`. It has a row for each attempt, and a version is applied when the last of its
// attempts that succeeded applied it.

#include <chrono>
#include <map>
#include <string>

#include "engine/migration.hpp"
#include "engines/sqlite/dialect/script.hpp"
#include "engines/sqlite/library/connection.hpp"

namespace mb::sqlite {

// These three change nothing, and take a database with no history too.

History read_history(const Connection& connection);
std::map<std::string, StoredUndo> read_stored_undo(const Connection& connection);
/// It changes whenever anyone applies, reverts or records anything.
std::string read_stamp(const Connection& connection);

void create_history(const Connection& connection);
void record_success(const Connection& connection, const HistoryEntry& entry,
                    std::chrono::milliseconds duration);
void record_failure(const Connection& connection, const HistoryEntry& entry,
                    std::chrono::milliseconds duration, const std::string& error);

/// A dump makes and fills tables that are there by the time that it runs: the history, and SQLite's own. This
/// marks those statements as skipped.
void skip_dumped_tables(Script& script);

}  // namespace mb::sqlite
