#pragma once

// The parts of SQL in which engines differ.

#include <string>
#include <string_view>

#include "table_info.hpp"

namespace mb::rows::detail {

/// Returns the name in double quotes.
std::string quote_name(std::string_view name);

class Dialect {
 public:
  /// Returns the quoted name of a table, with its schema where the engine has schemas.
  virtual std::string table(const TableName& name) const = 0;
  /// Returns the parameter with this number, which starts at 1.
  virtual std::string parameter(std::size_t number) const = 0;
  /// Returns what to select, so that the driver can read `expression`, which has the given type.
  virtual std::string output(std::string expression, const ColumnType& type) const = 0;
  /// Whether the connection says what a write stored, so that RETURNING is seldom needed.
  virtual bool reports_writes() const = 0;

 protected:
  ~Dialect() = default;
};

}  // namespace mb::rows::detail
