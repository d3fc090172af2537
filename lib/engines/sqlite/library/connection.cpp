#include "engines/sqlite/library/connection.hpp"

#include <new>

#include "support/encoding.hpp"

namespace mb::sqlite {

SqliteError::SqliteError(int code, std::string message, int offset)
    : Error({}, std::move(message), ""), code_(code), offset_(offset) {}

Connection::Connection(const std::string& path, int flags) {
  sqlite3* opened = nullptr;
  const int code = library().open_v2(path.c_str(), &opened, flags, nullptr);
  if (opened == nullptr) throw std::bad_alloc();
  handle_.reset(opened, library().close_v2);
  if (code != SQLITE_OK) throw last_error();
}

PreparedStatement Connection::prepare(std::string_view& sql) const {
  sqlite3_stmt* statement = nullptr;
  const char* rest = nullptr;
  if (library().prepare_v2(handle(), sql.data(), static_cast<int>(sql.size()), &statement, &rest) !=
      SQLITE_OK)
    throw last_error();
  // SQLite stops at a NUL, and would never get past it.
  const auto used = static_cast<std::size_t>(rest - sql.data());
  if (used == 0 && !sql.empty()) throw SqliteError(SQLITE_ERROR, "the SQL holds a NUL character", 0);
  sql.remove_prefix(used);
  return PreparedStatement(statement);
}

bool Connection::step(const PreparedStatement& statement) const {
  const int code = library().step(statement.get());
  if (code != SQLITE_ROW && code != SQLITE_DONE) throw last_error();
  return code == SQLITE_ROW;
}

void Connection::execute(std::string_view sql) const {
  while (!sql.empty()) {
    const PreparedStatement statement = prepare(sql);
    while (statement && step(statement)) {
    }
  }
}

std::vector<Row> Connection::query(std::string_view sql, const std::vector<Value>& parameters) const {
  const PreparedStatement statement = prepare(sql);
  int number = 0;
  for (const Value& value : parameters) {
    const int code = value ? library().bind_text64(statement.get(), ++number, value->data(), value->size(),
                                                   SQLITE_STATIC, SQLITE_UTF8)
                           : library().bind_null(statement.get(), ++number);
    if (code != SQLITE_OK) throw last_error();
  }
  std::vector<Row> rows;
  while (statement && step(statement)) {
    Row& row = rows.emplace_back(library().column_count(statement.get()));
    for (int column = 0; column < std::ssize(row); ++column) {
      const int type = library().column_type(statement.get(), column);
      if (type == SQLITE_NULL) continue;
      // A database may keep its text as UTF-16, which only column_text converts.
      const void* bytes = type == SQLITE_BLOB ? library().column_blob(statement.get(), column)
                                              : library().column_text(statement.get(), column);
      const int size = library().column_bytes(statement.get(), column);
      row[column] = size == 0 ? std::string() : std::string(static_cast<const char*>(bytes), size);
    }
  }
  return rows;
}

SqliteError Connection::last_error() const {
  return {library().extended_errcode(handle()), repair_utf8(library().errmsg(handle())),
          library().error_offset(handle())};
}

}  // namespace mb::sqlite
