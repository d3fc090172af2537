// The floor on SQLite: prepared statements, no mutex, no copies of text, and 50 rows a statement in bulk.

#include <sqlite3.h>

#include "iso_time.hpp"
#include "workload.hpp"

namespace {

constexpr std::size_t rows_a_statement = 50;
constexpr int inserted_columns = 6;

class Client {
 public:
  explicit Client(const std::string& url) {
    check(sqlite3_open_v2(sqlite_path(url).c_str(), &db_, SQLITE_OPEN_READWRITE | SQLITE_OPEN_NOMUTEX,
                          nullptr));
    execute("PRAGMA foreign_keys = ON");
    const std::string select = "SELECT id, email, bio, karma, score, active, joined FROM person ";
    get_ = prepare(select + "WHERE id = ?");
    select_ = prepare(select + "ORDER BY id");
    std::string insert =
        "INSERT INTO person (email, bio, karma, score, active, joined) VALUES (?, ?, ?, ?, ?, ?)";
    insert_one_ = prepare(insert);
    for (std::size_t row = 1; row < rows_a_statement; ++row) insert += ", (?, ?, ?, ?, ?, ?)";
    insert_many_ = prepare(insert);
  }
  Client(const Client&) = delete;
  Client& operator=(const Client&) = delete;
  ~Client() {
    for (sqlite3_stmt* const statement : {get_, select_, insert_one_, insert_many_})
      sqlite3_finalize(statement);
    sqlite3_close(db_);
  }

  Person get(std::int64_t id) {
    sqlite3_bind_int64(get_, 1, id);
    check(sqlite3_step(get_), SQLITE_ROW);
    Person found;
    read(get_, found);
    sqlite3_reset(get_);
    return found;
  }

  void insert_each(const std::vector<Person>& people, std::vector<std::int64_t>& keys) {
    execute("BEGIN IMMEDIATE");
    for (const Person& one : people) {
      insert(insert_one_, &one, 1);
      keys.push_back(sqlite3_last_insert_rowid(db_));
    }
    execute("COMMIT");
  }

  void insert_all(const std::vector<Person>& people) {
    execute("BEGIN IMMEDIATE");
    std::size_t at = 0;
    for (; at + rows_a_statement <= people.size(); at += rows_a_statement)
      insert(insert_many_, &people[at], rows_a_statement);
    for (; at < people.size(); ++at) insert(insert_one_, &people[at], 1);
    execute("COMMIT");
  }

  std::vector<Person> select_all() {
    std::vector<Person> people;
    while (sqlite3_step(select_) == SQLITE_ROW) read(select_, people.emplace_back());
    check(sqlite3_reset(select_));
    return people;
  }

 private:
  void check(int code, int expected = SQLITE_OK) const {
    if (code != expected) throw std::runtime_error(sqlite3_errmsg(db_));
  }

  void execute(const char* sql) { check(sqlite3_exec(db_, sql, nullptr, nullptr, nullptr)); }

  sqlite3_stmt* prepare(const std::string& sql) {
    sqlite3_stmt* statement = nullptr;
    check(sqlite3_prepare_v3(db_, sql.c_str(), -1, SQLITE_PREPARE_PERSISTENT, &statement, nullptr));
    return statement;
  }

  static std::string_view text(sqlite3_stmt* statement, int column) {
    const auto* const data = reinterpret_cast<const char*>(sqlite3_column_text(statement, column));
    return {data, data == nullptr ? 0 : static_cast<std::size_t>(sqlite3_column_bytes(statement, column))};
  }

  static void read(sqlite3_stmt* statement, Person& row) {
    row.id = sqlite3_column_int64(statement, 0);
    row.email = text(statement, 1);
    if (const std::string_view bio = text(statement, 2); bio.data() != nullptr) row.bio.emplace(bio);
    row.karma = sqlite3_column_int(statement, 3);
    row.score = sqlite3_column_double(statement, 4);
    row.active = sqlite3_column_int(statement, 5) != 0;
    row.joined = IsoTime::read(reinterpret_cast<const char*>(sqlite3_column_text(statement, 6)));
  }

  static void bind(sqlite3_stmt* statement, int number, std::string_view value) {
    sqlite3_bind_text(statement, number, value.data(), static_cast<int>(value.size()), SQLITE_STATIC);
  }

  void insert(sqlite3_stmt* statement, const Person* people, std::size_t count) {
    for (std::size_t at = 0; at < count; ++at) {
      const Person& row = people[at];
      const int before = static_cast<int>(at) * inserted_columns;
      bind(statement, before + 1, row.email);
      bind(statement, before + 2, row.bio ? std::string_view(*row.bio) : std::string_view());
      sqlite3_bind_int(statement, before + 3, row.karma);
      sqlite3_bind_double(statement, before + 4, row.score);
      sqlite3_bind_int(statement, before + 5, row.active ? 1 : 0);
      // The column's check would copy text that has no NUL at its end.
      sqlite3_bind_text(statement, before + 6, times_[at].write(row.joined).data(), -1, SQLITE_STATIC);
    }
    check(sqlite3_step(statement), SQLITE_DONE);
    sqlite3_reset(statement);
  }

  sqlite3* db_ = nullptr;
  sqlite3_stmt* get_ = nullptr;
  sqlite3_stmt* select_ = nullptr;
  sqlite3_stmt* insert_one_ = nullptr;
  sqlite3_stmt* insert_many_ = nullptr;
  std::array<IsoTime, rows_a_statement> times_;
};

}  // namespace

int main(int argc, char** argv) { return run_contender<Client>(argc, argv); }
