#include "sqlite/cursor.hpp"

#include <string>

namespace mb::rows::detail::sqlite {

const Value* Cursor::next() {
  if (failure_) std::rethrow_exception(failure_);
  sqlite3_stmt* const source = is_detached_ ? stored_rows_.get() : statement_;
  if (source == nullptr) return nullptr;
  Session& session = is_detached_ ? *store_ : session_;
  if (!(row_.empty() ? session.start(source) : session.next(source))) return nullptr;
  if (row_.empty()) row_.resize(static_cast<std::size_t>(api.column_count(source)));
  read_row(source, row_.data(), static_cast<int>(row_.size()));
  // The row is copied, as `detach` may step the statement while the row is still in use.
  arena_.reset();
  for (Value& value : row_) {
    if (value.data != nullptr) value = arena_.copy(value);
  }
  return row_.data();
}

void Cursor::detach() noexcept {
  if (is_detached_) return;
  is_detached_ = true;
  try {
    if (session_.next(statement_)) store_rest();
  } catch (...) {
    failure_ = std::current_exception();
  }
  api.reset(statement_);
}

void Cursor::store_rest() {
  Session& store = store_.emplace(no_file_);
  std::string columns = "c0";
  std::string parameters = "?";
  for (std::size_t column = 1; column < row_.size(); ++column) {
    columns += ", c" + std::to_string(column);
    parameters += ", ?";
  }
  store.query("BEGIN");
  store.query("CREATE TEMP TABLE rest (" + columns + ")");
  const Compiled insert = store.compile("INSERT INTO rest VALUES (" + parameters + ")");
  std::vector<Value> values(row_.size());
  do {
    read_row(statement_, values.data(), static_cast<int>(values.size()));
    int number = 0;
    for (const Value& value : values) Session::bind(insert.get(), ++number, value);
    store.run(insert.get());
  } while (session_.next(statement_));
  stored_rows_ = store.compile("SELECT * FROM rest ORDER BY rowid");
}

}  // namespace mb::rows::detail::sqlite
