#pragma once

// Looking at a database without changing it.

#include <string>
#include <vector>

#include "engines/postgres/driver/connection.hpp"

namespace mb::postgres {

/// One consistent view of the database, in which nothing can be written. Values print the same whatever the
/// role's settings are.
class ReadOnlyTransaction {
 public:
  explicit ReadOnlyTransaction(Connection& connection);
  ReadOnlyTransaction(const ReadOnlyTransaction&) = delete;
  ReadOnlyTransaction& operator=(const ReadOnlyTransaction&) = delete;
  ~ReadOnlyTransaction() { connection_.roll_back(); }

  Connection& connection() const { return connection_; }

 private:
  Connection& connection_;
};

struct QueryResult {
  /// The first value of the first row; or, with `code`, the server's message.
  std::string text;
  /// The SQLSTATE of a failure.
  std::string code;

  bool failed() const { return !code.empty(); }
};

/// Any number of queries in one round trip. Each may fail by itself.
std::vector<QueryResult> query_batch(const ReadOnlyTransaction& transaction,
                                     const std::vector<std::string>& queries);

}  // namespace mb::postgres
