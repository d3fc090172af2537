// The bytes are the number of columns, and then the values row by row. A value is its kind, eight bytes that
// hold its number or its size, and its text or bytes.

#include "sqlite/value_list.hpp"

#include <array>
#include <bit>
#include <cstring>

#include "query/parameters.hpp"
#include "sqlite/native_value.hpp"
#include "sqlite/values.hpp"

namespace mb::rows::detail::sqlite {
namespace {

/// No key on PostgreSQL has more columns.
constexpr int most_columns = 32;
constexpr int number_column = most_columns;
constexpr int argument_column = most_columns + 1;
constexpr std::size_t header_size = 1 + sizeof(std::uint64_t);

bool has_data(Kind kind) { return kind == Kind::text || kind == Kind::bytes; }

void pack(const Value& value, std::string& bytes) {
  const std::uint64_t word = has_data(value.kind)       ? value.size
                             : value.kind == Kind::real ? std::bit_cast<std::uint64_t>(value.real)
                                                        : static_cast<std::uint64_t>(value.integer);
  bytes += static_cast<char>(value.kind);
  bytes.append(reinterpret_cast<const char*>(&word), sizeof word);
  if (has_data(value.kind)) bytes += value.text();
}

/// Takes a value off the front. Raw SQL may pass any bytes, so it checks each size.
bool unpack(std::string_view& bytes, Value& value) {
  if (bytes.size() < header_size) return false;
  const auto kind = static_cast<Kind>(bytes.front());
  std::uint64_t word = 0;
  std::memcpy(&word, bytes.data() + 1, sizeof word);
  bytes.remove_prefix(header_size);
  if (has_data(kind)) {
    if (word > bytes.size()) return false;
    value = Value::of_text(bytes.substr(0, word), kind);
    bytes.remove_prefix(word);
  } else {
    value = kind == Kind::real ? Value::of_real(std::bit_cast<double>(word))
                               : Value::of_integer(kind, static_cast<std::int64_t>(word));
  }
  return true;
}

struct ListCursor : sqlite3_vtab_cursor {
  /// SQLite's own copy may be gone once the scan has begun.
  std::string bytes;
  std::string_view rest;
  std::size_t width = 0;
  std::array<Value, most_columns> row;
  std::int64_t number = 0;
  bool is_done = true;
};

ListCursor& cursor_of(sqlite3_vtab_cursor* cursor) { return *static_cast<ListCursor*>(cursor); }

int connect(sqlite3* database, void* /*data*/, int /*count*/, const char* const* /*arguments*/,
            sqlite3_vtab** table, char** /*error*/) noexcept try {
  std::string sql = "CREATE TABLE list(";
  for (std::size_t at = 0; at < most_columns; ++at) sql += numbered("c", at) + ", ";
  const int code = api.declare_vtab(database, (sql + "n, bytes HIDDEN)").c_str());
  if (code == SQLITE_OK) *table = new sqlite3_vtab{};
  return code;
} catch (const std::bad_alloc&) {
  return SQLITE_NOMEM;
}

int choose_plan(sqlite3_vtab* /*table*/, sqlite3_index_info* plan) noexcept {
  // With this many rows, SQLite builds an index for a join that has none.
  constexpr int assumed_rows = 1000;
  for (int at = 0; at < plan->nConstraint; ++at) {
    const auto& constraint = plan->aConstraint[at];
    if (constraint.iColumn != argument_column || constraint.op != SQLITE_INDEX_CONSTRAINT_EQ ||
        constraint.usable == 0)
      continue;
    plan->aConstraintUsage[at] = {1, 1};
    plan->estimatedCost = assumed_rows;
    plan->estimatedRows = assumed_rows;
    return SQLITE_OK;
  }
  return SQLITE_CONSTRAINT;
}

int advance(sqlite3_vtab_cursor* base) noexcept {
  ListCursor& cursor = cursor_of(base);
  ++cursor.number;
  for (std::size_t at = 0; at < cursor.width && !cursor.is_done; ++at)
    cursor.is_done = !unpack(cursor.rest, cursor.row[at]);
  return SQLITE_OK;
}

int start(sqlite3_vtab_cursor* base, int /*plan*/, const char* /*name*/, int /*count*/,
          sqlite3_value** arguments) noexcept try {
  ListCursor& cursor = cursor_of(base);
  cursor.bytes = value_of(arguments[0]).text();
  cursor.width = static_cast<unsigned char>(cursor.bytes[0]);
  if (cursor.width == 0 || cursor.width > most_columns) return SQLITE_MISMATCH;
  cursor.rest = std::string_view(cursor.bytes).substr(1);
  cursor.number = 0;
  cursor.is_done = false;
  return advance(base);
} catch (const std::bad_alloc&) {
  return SQLITE_NOMEM;
}

int read_column(sqlite3_vtab_cursor* base, sqlite3_context* context, int column) noexcept {
  const ListCursor& cursor = cursor_of(base);
  const auto at = static_cast<std::size_t>(column);
  if (column == number_column) api.result_int64(context, cursor.number);
  if (at < cursor.width) set_result(context, cursor.row[at]);
  return SQLITE_OK;
}

constexpr sqlite3_module list_module = [] {
  sqlite3_module module{};
  module.xConnect = connect;
  module.xBestIndex = choose_plan;
  module.xDisconnect = [](sqlite3_vtab* table) {
    delete table;
    return SQLITE_OK;
  };
  module.xOpen = [](sqlite3_vtab* /*table*/, sqlite3_vtab_cursor** cursor) {
    *cursor = new (std::nothrow) ListCursor{};
    return *cursor == nullptr ? SQLITE_NOMEM : SQLITE_OK;
  };
  module.xClose = [](sqlite3_vtab_cursor* cursor) {
    delete &cursor_of(cursor);
    return SQLITE_OK;
  };
  module.xFilter = start;
  module.xNext = advance;
  module.xEof = [](sqlite3_vtab_cursor* cursor) { return cursor_of(cursor).is_done ? 1 : 0; };
  module.xColumn = read_column;
  module.xRowid = [](sqlite3_vtab_cursor* cursor, sqlite3_int64* rowid) {
    *rowid = cursor_of(cursor).number;
    return SQLITE_OK;
  };
  return module;
}();

}  // namespace

Value pack_list(std::span<const ListColumn> columns, Arena& arena) {
  if (columns.size() > most_columns)
    throw_value_error_for(columns.front().column, {"an item of a list can have at most 32 columns"});
  std::string bytes(1, static_cast<char>(columns.size()));
  Arena scratch;
  for (std::size_t row = 0; row < columns.front().values.size(); ++row, scratch.reset()) {
    for (const ListColumn& column : columns) {
      try {
        pack(stored_form(column.values[row], column.type, scratch), bytes);
      } catch (const BadValue& error) {
        throw_value_error_for(column.column, error);
      }
    }
  }
  return Value::of_text(arena.copy(bytes), Kind::bytes);
}

int register_list(sqlite3* database) {
  return api.create_module_v2(database, "mb_list", &list_module, nullptr, nullptr);
}

}  // namespace mb::rows::detail::sqlite
