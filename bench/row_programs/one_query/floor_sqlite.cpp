// The query of mb.cpp, written by hand with SQLite's own interface.

#include <sqlite3.h>

#include <stdexcept>
#include <vector>

#include "iso_time.hpp"

std::vector<Person> with_karma(sqlite3* db, int least) {
  sqlite3_stmt* query = nullptr;
  const char* const sql = "SELECT id, email, bio, karma, score, active, joined FROM person WHERE karma > ?";
  if (sqlite3_prepare_v2(db, sql, -1, &query, nullptr) != SQLITE_OK)
    throw std::runtime_error(sqlite3_errmsg(db));
  sqlite3_bind_int(query, 1, least);
  const auto text = [&](int column) {
    return reinterpret_cast<const char*>(sqlite3_column_text(query, column));
  };
  std::vector<Person> people;
  while (sqlite3_step(query) == SQLITE_ROW) {
    people.push_back({sqlite3_column_int64(query, 0), text(1),
                      text(2) == nullptr ? std::nullopt : std::optional<std::string>(text(2)),
                      sqlite3_column_int(query, 3), sqlite3_column_double(query, 4),
                      sqlite3_column_int(query, 5) != 0, IsoTime::read(text(6))});
  }
  if (sqlite3_finalize(query) != SQLITE_OK) throw std::runtime_error(sqlite3_errmsg(db));
  return people;
}
