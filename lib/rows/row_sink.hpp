#pragma once

// Hands the rows of a result to a Decoder, and says which column a bad value came from.

#include <span>
#include <string>

#include "driver.hpp"
#include "lease.hpp"

namespace mb::rows::detail {

class RowSink : public ResultSink {
 public:
  /// `place` names the column at a position, for a message. Once a row has arrived, the lease is not
  /// repeatable.
  RowSink(Lease& lease, Decoder decoder, FunctionRef<std::string(std::size_t)> place)
      : lease_(lease), decoder_(decoder), place_(place) {}

  void row(const Value* values, std::size_t rows) override;
  [[noreturn]] void bad_value(std::size_t column, const BadValue& error) override;
  std::size_t count() const { return count_; }

 private:
  Lease& lease_;
  Decoder decoder_;
  FunctionRef<std::string(std::size_t)> place_;
  Arena arena_;
  std::size_t count_ = 0;
};

/// Returns the label of the table's column at a position, or the table's own past the last one.
std::string label_at(const TableInfo& table, std::size_t column);

}  // namespace mb::rows::detail
