#include "raw_sql.hpp"

#include <algorithm>

#include "failure.hpp"
#include "row_sink.hpp"

namespace mb::rows::detail {
namespace {

/// Puts the columns of a result in the order that the Decoder expects.
class RawSink final : public ResultSink {
 public:
  RawSink(Lease& lease, const TableInfo* record, std::size_t width, Decoder row)
      : record_(record), width_(width), rows_(lease, row, place_) {}

  void columns(std::span<const std::string_view> names) override {
    names_.assign(names.begin(), names.end());
    positions_.clear();
    if (record_ != nullptr) {
      for (const ColumnInfo& column : record_->columns) positions_.push_back(position_of(column));
      ordered_.resize(positions_.size());
    } else if (names.size() != width_) {
      throw Error("the query gives " + std::to_string(names.size()) + " columns, and its rows are read as " +
                  std::to_string(width_) + ": select one column for each value");
    }
  }

  void row(const Value* values, std::size_t rows) override {
    for (std::size_t at = 0; at < positions_.size(); ++at) ordered_[at] = values[positions_[at]];
    rows_.row(record_ != nullptr ? ordered_.data() : values, rows);
  }

  [[noreturn]] void bad_value(std::size_t column, const BadValue& error) override {
    throw_value_error(result_column(column), error);
  }

 private:
  struct Place {
    const RawSink* sink;
    std::string operator()(std::size_t column) const {
      return sink->record_ != nullptr ? label_at(*sink->record_, column) : sink->result_column(column);
    }
  };

  std::string result_column(std::size_t column) const {
    return "column " + std::to_string(column + 1) +
           (column < names_.size() ? " (" + names_[column] + ")" : "") + " of the result";
  }

  std::size_t position_of(const ColumnInfo& column) const {
    const auto count = std::ranges::count(names_, column.name);
    if (count == 0) {
      throw Error(column.label + ": the query gives no column named " + column.name +
                  ". Select every column of the record, or read the rows as tuples");
    }
    if (count > 1) {
      throw Error(column.label + ": the query gives several columns named " + column.name +
                  ". Select those of one table, as in `SELECT t.*`");
    }
    return static_cast<std::size_t>(std::ranges::find(names_, column.name) - names_.begin());
  }

  const TableInfo* record_;
  std::size_t width_;
  std::vector<std::string> names_;
  std::vector<std::size_t> positions_;
  std::vector<Value> ordered_;
  Place place_{this};
  RowSink rows_;
};

/// A transaction that raw SQL began would stay on a pooled connection, and take in other threads' writes.
std::size_t run_raw(Lease& lease, const BoundStatement& bound, ResultSink* sink) {
  Connection& connection = lease.connection();
  const auto end_stray_transaction = [&] {
    const bool stray = lease.session().depth == 0 && connection.transaction_state() != TransactionState::none;
    if (stray) connection.rollback(0);
    return stray;
  };
  std::size_t count = 0;
  try {
    count = connection.run({lease.session().prepare(bound.statement).get(), bound.arguments.data()}, sink);
  } catch (...) {
    end_stray_transaction();
    throw;
  }
  if (end_stray_transaction())
    throw Error("raw SQL began a transaction, which was rolled back: use db.transaction([&] { ... })");
  if (lease.session().depth > 0) require_open_transaction(lease.session());
  return count;
}

}  // namespace

BoundStatement raw_statement(std::string_view sql, std::size_t count, Encoder arguments, Arena& arena) {
  // Both engines would stop reading at the NUL, and run the statement without its end.
  if (sql.find('\0') != std::string_view::npos) throw Error("the SQL holds a NUL character");
  BoundStatement bound{
      {std::string(sql), std::vector<Parameter>(count), nullptr, true}, std::vector<Value>(count), {}};
  RowWriter writer{bound.arguments.data(), arena};
  try {
    arguments(writer);
  } catch (const BadValue& error) {
    throw_value_error("argument $" + std::to_string(writer.at + 1), error);
  }
  coerce_arguments(bound, arena);
  return bound;
}

std::size_t UntypedDatabase::execute(std::string_view sql, std::size_t count, Encoder arguments) const {
  Arena arena;
  const BoundStatement bound = raw_statement(sql, count, arguments, arena);
  Lease lease(*pool_);
  return run_raw(lease, bound, nullptr);
}

void UntypedDatabase::query(std::string_view sql, std::size_t count, Encoder arguments, ResultShape shape,
                            Decoder row) const {
  Arena arena;
  const BoundStatement bound = raw_statement(sql, count, arguments, arena);
  Lease lease(*pool_);
  RawSink sink(lease, shape.record != nullptr ? &shape.record->on(engine()) : nullptr, shape.width, row);
  run_raw(lease, bound, &sink);
}

}  // namespace mb::rows::detail
