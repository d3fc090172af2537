#pragma once

// The statements of a generated migration that a push treats apart. Each constant is how one of them starts,
// and a file holds each at most once.

#include <string_view>

namespace mb::sqlite {

/// This statement lists the triggers and indexes that mb does not know and that the file would lose. The next
/// one fails unless the list is empty, so a push takes them out of it.
inline constexpr std::string_view unknown_objects_marker = R"(CREATE TEMP TABLE "mb_unknown")";
/// A push makes those triggers and indexes again before this statement.
inline constexpr std::string_view restore_marker = R"(DROP TABLE temp."mb_unknown")";
/// This guard is for a runner that goes on after an error, which a push does not.
inline constexpr std::string_view final_guard_marker = R"(INSERT OR ROLLBACK INTO temp."mb_guard")";

/// A table has this before its name while it is rebuilt, and so in the errors of its constraints.
inline constexpr std::string_view new_table_prefix = "mb_new_";

}  // namespace mb::sqlite
