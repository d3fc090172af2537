// SOCI on either engine, with prepared statements, and vectors for the bulk insert.

#include <soci/postgresql/soci-postgresql.h>
#include <soci/soci.h>
#include <soci/sqlite3/soci-sqlite3.h>

#include "iso_time.hpp"
#include "workload.hpp"

namespace {

constexpr const char* select_sql = "SELECT id, email, bio, karma, score, active, joined FROM person ";
constexpr const char* insert_sql =
    "INSERT INTO person (email, bio, karma, score, active, joined) VALUES (:a, :b, :c, :d, :e, :f)";

template <class T>
using One = T;
template <class T>
using Many = std::vector<T>;

/// The variables that a statement is bound to, for one row or for many.
template <template <class> class Of>
struct Variables {
  Of<std::string> email;
  Of<std::string> bio;
  Of<soci::indicator> has_bio;
  Of<int> karma;
  Of<double> score;
  Of<int> active;
  Of<std::string> joined;
};

class Client {
 public:
  explicit Client(const std::string& url)
      : is_sqlite_(!sqlite_path(url).empty()),
        db_(is_sqlite_ ? *soci::factory_sqlite3() : *soci::factory_postgresql(),
            is_sqlite_ ? sqlite_path(url) : url),
        get_(reading("WHERE id = :id")) {
    db_ << (is_sqlite_ ? "PRAGMA foreign_keys = ON" : "SET TIME ZONE 'UTC'");
    get_.exchange(soci::use(key_));
    get_.define_and_bind();
  }

  Person get(std::int64_t id) {
    key_ = id;
    if (!get_.execute(true)) throw std::runtime_error("no such row");
    return read();
  }

  void insert_each(const std::vector<Person>& people, std::vector<std::int64_t>& keys) {
    soci::transaction transaction(db_);
    soci::statement insert = inserting(row_, is_sqlite_ ? "" : " RETURNING id");
    if (!is_sqlite_) insert.exchange(soci::into(id_));
    insert.define_and_bind();
    for (const Person& one : people) {
      fill(one, [](auto& variable, const auto& value) { variable = value; }, row_);
      insert.execute(true);
      keys.push_back(is_sqlite_ ? last_rowid() : id_);
    }
    transaction.commit();
  }

  void insert_all(const std::vector<Person>& people) {
    Variables<Many> columns;
    for (const Person& one : people)
      fill(one, [](auto& column, const auto& value) { column.emplace_back(value); }, columns);
    soci::transaction transaction(db_);
    soci::statement insert = inserting(columns, "");
    insert.define_and_bind();
    insert.execute(true);
    transaction.commit();
  }

  std::vector<Person> select_all() {
    soci::statement select = reading("ORDER BY id");
    select.define_and_bind();
    std::vector<Person> people;
    for (select.execute(); select.fetch();) people.push_back(read());
    return people;
  }

 private:
  soci::statement prepared(const std::string& sql) {
    soci::statement statement(db_);
    statement.alloc();
    statement.prepare(sql);
    return statement;
  }

  soci::statement reading(const std::string& rest) {
    soci::statement statement = prepared(select_sql + rest);
    statement.exchange(soci::into(id_));
    statement.exchange(soci::into(row_.email));
    statement.exchange(soci::into(row_.bio, row_.has_bio));
    statement.exchange(soci::into(row_.karma));
    statement.exchange(soci::into(row_.score));
    statement.exchange(soci::into(row_.active));
    statement.exchange(soci::into(row_.joined));
    return statement;
  }

  template <class Bound>
  soci::statement inserting(Bound& bound, const std::string& rest) {
    soci::statement statement = prepared(insert_sql + rest);
    statement.exchange(soci::use(bound.email));
    statement.exchange(soci::use(bound.bio, bound.has_bio));
    statement.exchange(soci::use(bound.karma));
    statement.exchange(soci::use(bound.score));
    statement.exchange(soci::use(bound.active));
    statement.exchange(soci::use(bound.joined));
    return statement;
  }

  template <class Put, class Bound>
  void fill(const Person& one, const Put& put, Bound& bound) {
    put(bound.email, one.email);
    put(bound.bio, one.bio ? std::string_view(*one.bio) : "");
    put(bound.has_bio, one.bio ? soci::i_ok : soci::i_null);
    put(bound.karma, one.karma);
    put(bound.score, one.score);
    put(bound.active, one.active ? 1 : 0);
    put(bound.joined, time_.write(one.joined));
  }

  Person read() const {
    return {id_,
            row_.email,
            row_.has_bio == soci::i_ok ? std::optional(row_.bio) : std::nullopt,
            row_.karma,
            row_.score,
            row_.active != 0,
            IsoTime::read(row_.joined.c_str())};
  }

  /// SOCI's own call for this runs a query.
  long long last_rowid() {
    return sqlite_api::sqlite3_last_insert_rowid(
        static_cast<soci::sqlite3_session_backend*>(db_.get_backend())->conn_);
  }

  bool is_sqlite_;
  soci::session db_;
  long long key_ = 0;
  long long id_ = 0;
  Variables<One> row_{};
  soci::statement get_;
  IsoTime time_;
};

}  // namespace

int main(int argc, char** argv) { return run_contender<Client>(argc, argv); }
