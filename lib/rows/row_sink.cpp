#include "row_sink.hpp"

#include "failure.hpp"

namespace mb::rows::detail {

void RowSink::row(const Value* values, std::size_t rows) {
  lease_.repeatable = false;
  ++count_;
  arena_.reset();
  RowReader reader{values, arena_, 0, rows};
  try {
    decoder_(reader);
  } catch (const BadValue& error) {
    throw_value_error(place_(reader.at), error);
  }
}

void RowSink::bad_value(std::size_t column, const BadValue& error) {
  throw_value_error(place_(column), error);
}

std::string label_at(const TableInfo& table, std::size_t column) {
  return column < table.columns.size() ? table.columns[column].label : table.label;
}

}  // namespace mb::rows::detail
