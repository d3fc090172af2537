#include "sqlite/session.hpp"

#include <algorithm>
#include <limits>
#include <new>
#include <system_error>

#include "sqlite/functions.hpp"
#include "sqlite/native_value.hpp"
#include "sqlite/tokens.hpp"

namespace mb::rows::detail::sqlite {
namespace {

bool is_busy(int code) { return (code & 0xFF) == SQLITE_BUSY; }

/// Whether the message is about an unknown column that the SQL does not name, so that a trigger or a view
/// must.
bool misses_column_elsewhere(std::string_view message, std::string_view sql) {
  constexpr std::string_view start = "no such column: ";
  if (!message.starts_with(start)) return false;
  message.remove_prefix(start.size());
  return std::ranges::none_of(tokenize(sql), [&](const Token& token) {
    return message == token.name() || message.starts_with('"' + token.name() + "\" - ");
  });
}

void set(Value& value, Kind kind, const void* data, int size) {
  value.kind = kind;
  value.size = static_cast<std::size_t>(size);
  value.data = data;
  value.integer = 0;
}

void read_blob(sqlite3_value* stored, Value& value) {
  const void* const bytes = api.value_blob(stored);
  const int size = api.value_bytes(stored);
  if (bytes == nullptr && size != 0) throw std::bad_alloc();
  set(value, Kind::bytes, size == 0 ? "" : bytes, size);
}

}  // namespace

Session::Session(File& file) : file_(file), waiter_(file.writers, file.wait_seconds) {
  open();
  if (register_functions(handle()) != SQLITE_OK) fail(nullptr);
  api.db_config(handle(), SQLITE_DBCONFIG_ENABLE_FKEY, 1, nullptr);
  // SQLite reads nothing before the first statement, so this finds a file that is no database.
  const char* const probe = "SELECT 1 FROM sqlite_schema";
  sqlite3_stmt* statement = nullptr;
  const int code = api.prepare_v3(handle(), probe, -1, 0, &statement, nullptr);
  if (code != SQLITE_OK && !is_busy(code)) fail(nullptr);
  api.finalize(statement);
  api.busy_handler(
      handle(), [](void* waiter, int) { return static_cast<LockWaiter*>(waiter)->sleep() ? 1 : 0; },
      &waiter_);
}

void Session::open() {
  constexpr int flags = SQLITE_OPEN_READWRITE | SQLITE_OPEN_CREATE | SQLITE_OPEN_NOMUTEX |
                        SQLITE_OPEN_PRIVATECACHE | SQLITE_OPEN_EXRESCODE;
  sqlite3* opened = nullptr;
  const int code = api.open_v2(file_.path.empty() ? ":memory:" : file_.path.c_str(), &opened, flags, nullptr);
  handle_.reset(opened);
  if (code == SQLITE_OK) return;
  const int cause = api.system_errno(opened);
  throw Failure{code, cause == 0 ? api.errstr(code) : std::generic_category().message(cause)};
}

Compiled Session::prepare(std::string_view& sql, bool quoted_strings) {
  if (sql.size() > static_cast<std::size_t>(std::numeric_limits<int>::max()))
    throw Failure{SQLITE_ERROR, "the statement is too long"};
  api.db_config(handle(), SQLITE_DBCONFIG_DQS_DML, quoted_strings ? 1 : 0, nullptr);
  sqlite3_stmt* statement = nullptr;
  const char* rest = nullptr;
  const int code = api.prepare_v3(handle(), sql.data(), static_cast<int>(sql.size()),
                                  SQLITE_PREPARE_PERSISTENT, &statement, &rest);
  // SQLite compiles a statement again by itself when the schema changes, with the setting of that moment.
  api.db_config(handle(), SQLITE_DBCONFIG_DQS_DML, quoted_strings || needs_quoted_strings_ ? 1 : 0, nullptr);
  if (code != SQLITE_OK) fail(nullptr);
  sql.remove_prefix(static_cast<std::size_t>(rest - sql.data()));
  return Compiled(statement);
}

Compiled Session::compile_next(std::string_view& sql) {
  if (sql.empty()) return nullptr;
  try {
    // SQLite would otherwise read an unknown "column" as text.
    return prepare(sql, false);
  } catch (const Failure& failure) {
    if (!misses_column_elsewhere(failure.message, sql)) throw;
  }
  Compiled statement = prepare(sql, true);
  needs_quoted_strings_ = true;
  return statement;
}

/// SQLite does not call the busy handler where it holds a read lock that the other side may be waiting for.
/// Outside a transaction a reset drops that lock, and undoes whatever the statement did.
bool Session::start_again(sqlite3_stmt* statement, int code) {
  while (is_busy(code) && !in_transaction()) {
    api.reset(statement);
    if (!waiter_.sleep()) break;
    code = api.step(statement);
  }
  if (code != SQLITE_ROW && code != SQLITE_DONE) fail(statement);
  return code == SQLITE_ROW;
}

void Session::fail_to_bind(int code) { throw Failure{code, api.errstr(code)}; }

void Session::fail(sqlite3_stmt* statement) {
  Failure failure{api.extended_errcode(handle()), api.errmsg(handle())};
  api.reset(statement);
  throw std::move(failure);
}

void Session::run(sqlite3_stmt* statement) {
  for (bool has_row = start(statement); has_row;) has_row = next(statement);
  api.reset(statement);
}

TextRows Session::query(std::string_view sql, std::initializer_list<std::string_view> arguments) {
  const Compiled statement = compile(sql);
  int number = 0;
  for (const std::string_view argument : arguments) bind(statement.get(), ++number, Value::of_text(argument));
  TextRows rows;
  for (bool has_row = start(statement.get()); has_row; has_row = next(statement.get())) {
    std::vector<std::string>& row = rows.emplace_back();
    for (int column = 0; column < api.column_count(statement.get()); ++column) {
      const unsigned char* const text = api.value_text(api.column_value(statement.get(), column));
      row.emplace_back(text == nullptr ? "" : reinterpret_cast<const char*>(text));
    }
  }
  return rows;
}

void read_row(sqlite3_stmt* statement, Value* values, int width) {
  // Assigning whole Values would take twice the instructions.
  for (int column = 0; column < width; ++column) {
    sqlite3_value* const stored = api.column_value(statement, column);
    const int type = api.value_type(stored);
    Value& value = values[column];
    if (type == SQLITE_INTEGER) {
      set(value, Kind::integer, nullptr, 0);
      value.integer = api.value_int64(stored);
    } else if (type == SQLITE_TEXT) {
      const void* const text = api.value_text(stored);
      if (text == nullptr) throw std::bad_alloc();
      set(value, Kind::text, text, api.value_bytes(stored));
    } else if (type == SQLITE_FLOAT) {
      set(value, Kind::real, nullptr, sizeof(double));
      value.real = api.value_double(stored);
    } else if (type == SQLITE_NULL) {
      set(value, Kind::null, nullptr, 0);
    } else {
      read_blob(stored, value);
    }
  }
}

}  // namespace mb::rows::detail::sqlite
