#pragma once

// A connection, with the statements that are prepared on it. One thread has a session at a time, so its
// caches need no lock.

#include <cstdint>
#include <memory>
#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

#include "driver.hpp"

namespace mb::rows::detail {

/// What is known about the row that a write stores, without reading it.
struct Prediction {
  bool row_known = false;
  bool key_known = false;
  /// This column gets the number that the connection reports, if the call gives it none. It may be -1.
  int rowid = -1;
  /// An insert leaves these columns out.
  std::vector<int> omitted;
};

/// The statement of a call by key, ready to take another row's values.
struct RowPlan {
  /// This says which call it is, and which columns it leaves out.
  std::string signature;
  std::shared_ptr<PreparedStatement> statement;
  /// For each parameter, this is the position of its value among the call's.
  std::vector<std::size_t> inputs;
  /// Those positions follow each other, so the call's values need no copying.
  bool has_adjacent_inputs = false;
  /// Only a write on an engine that `reports_writes` has this.
  Prediction prediction;
};

class Session {
 public:
  explicit Session(std::unique_ptr<Connection> connection) : connection_(std::move(connection)) {}

  Connection& connection() const { return *connection_; }

  /// Returns the statement from the cache, where it keeps those that were used last.
  std::shared_ptr<PreparedStatement> prepare(const Statement& statement);
  /// A plan stays valid until the next one is added.
  const RowPlan* find_plan(const TableInfo& table, std::string_view signature);
  const RowPlan& add_plan(const TableInfo& table, RowPlan plan);

  /// This counts the open transaction and its savepoints.
  int depth = 0;
  Isolation isolation = Isolation::standard;

 private:
  struct CachedStatement {
    std::shared_ptr<PreparedStatement> statement;
    std::uint64_t last_use = 0;
  };

  // The connection comes first, so that it outlives its statements.
  std::unique_ptr<Connection> connection_;
  std::unordered_map<std::string, CachedStatement> statements_;
  std::uint64_t uses_ = 0;
  std::unordered_map<const TableInfo*, std::vector<RowPlan>> plans_;
  const TableInfo* last_table_ = nullptr;
  std::vector<RowPlan>* last_plans_ = nullptr;
};

}  // namespace mb::rows::detail
