#pragma once

// The session settings that could change what a generated statement sees or means, and the values that mb
// gives them.

#include <array>
#include <string>
#include <string_view>
#include <vector>

#include "mb/diff.hpp"

namespace mb::postgres {

/// Each is `name = value`. With row_security off, a policy that would hide a row is an error instead.
inline constexpr std::array<std::string_view, 11> pinned_settings = {"standard_conforming_strings = on",
                                                                     "row_security = off",
                                                                     "timezone = 'UTC'",
                                                                     "timezone_abbreviations = 'Default'",
                                                                     "datestyle = 'ISO, MDY'",
                                                                     "intervalstyle = postgres",
                                                                     "extra_float_digits = 3",
                                                                     "bytea_output = hex",
                                                                     "array_nulls = on",
                                                                     "transform_null_equals = off",
                                                                     "xmloption = content"};

/// Whether a change reads or writes the rows of a table that was there before, or has SQL with a constant
/// that may be a time.
bool depends_on_settings(const ChangeList& list);

/// Returns the statements that set all of pinned_settings until the transaction ends.
std::string pin_settings_sql();

/// Puts dollar quotes around each string that holds a backslash, so that no setting affects it.
std::string without_backslash_strings(const std::string& sql);

}  // namespace mb::postgres
