#pragma once

// What the driver must know about a user's SQL before it sends it. The server ignores an argument that the
// SQL does not use, and waits for ever for the data of a COPY.

#include <cstddef>
#include <string_view>

namespace mb::rows::detail::postgres {

struct RawSql {
  /// The SQL calls a procedure, which may commit a part of its work before it fails.
  bool calls_procedure = false;
};

/// Throws an Error if the SQL cannot run with that many arguments.
RawSql check_raw_sql(std::string_view sql, std::size_t arguments);

}  // namespace mb::rows::detail::postgres
