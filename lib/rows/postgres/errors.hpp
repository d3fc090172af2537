#pragma once

// Turns what the server says about a failure into the library's errors.

#include <string>
#include <string_view>

#include "driver.hpp"
#include "postgres/libpq.hpp"

namespace mb::rows::detail::postgres {

/// The driver throws this within itself, and never to its callers.
struct ServerError {
  /// This is the SQLSTATE. It is empty for a failure of libpq's own.
  std::string code;
  std::string message;
  std::string detail;
  std::string hint;
  std::string context;
  std::string schema;
  std::string table;
  std::string column;
  std::string constraint;
  /// This is the function of the server's source that raised the error.
  std::string routine;
  /// The connection is closed.
  bool lost = false;
};

/// The result may be null.
ServerError read_error(const PGresult* result);
/// Whether the server closes the connection after this error.
bool ends_session(const PGresult* result) noexcept;
/// Joins the lines of one of libpq's messages.
std::string one_line(std::string_view message);

/// What the driver was doing when it failed.
struct Activity {
  const TableInfo* table = nullptr;
  const Statement* statement = nullptr;
  /// The server may have committed something, if the connection was lost.
  bool may_commit = false;
};

[[noreturn]] void throw_error(const ServerError& error, const Activity& activity);

}  // namespace mb::rows::detail::postgres
