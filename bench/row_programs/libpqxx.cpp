// libpqxx, with prepared statements, and a stream for the bulk insert.

#include <pqxx/pqxx>

#include "iso_time.hpp"
#include "workload.hpp"

namespace {

class Client {
 public:
  explicit Client(const std::string& url) : db_(url) {
    pqxx::nontransaction(db_).exec("SET TIME ZONE 'UTC'");
    const std::string select = "SELECT id, email, bio, karma, score, active, joined FROM person ";
    db_.prepare("get", select + "WHERE id = $1");
    db_.prepare("select", select + "ORDER BY id");
    db_.prepare("insert",
                "INSERT INTO person (email, bio, karma, score, active, joined) VALUES ($1, $2, $3, $4, $5, "
                "$6) RETURNING id");
  }

  Person get(std::int64_t id) { return read(pqxx::nontransaction(db_).exec_prepared1("get", id)); }

  void insert_each(const std::vector<Person>& people, std::vector<std::int64_t>& keys) {
    pqxx::work work(db_);
    for (const Person& one : people) {
      const pqxx::row row = work.exec_prepared1("insert", one.email, one.bio, one.karma, one.score,
                                                one.active, std::string(time_.write(one.joined)));
      keys.push_back(row[0].as<std::int64_t>());
    }
    work.commit();
  }

  void insert_all(const std::vector<Person>& people) {
    pqxx::work work(db_);
    pqxx::stream_to stream(work, "person",
                           std::vector<std::string>{"email", "bio", "karma", "score", "active", "joined"});
    for (const Person& one : people) {
      const std::string joined(time_.write(one.joined));
      stream << std::tie(one.email, one.bio, one.karma, one.score, one.active, joined);
    }
    stream.complete();
    work.commit();
  }

  std::vector<Person> select_all() {
    const pqxx::result result = pqxx::nontransaction(db_).exec_prepared("select");
    std::vector<Person> people;
    people.reserve(result.size());
    for (const auto& row : result) people.push_back(read(row));
    return people;
  }

 private:
  static Person read(const pqxx::row& row) {
    return {row[0].as<std::int64_t>(),
            row[1].as<std::string>(),
            row[2].is_null() ? std::nullopt : std::optional(row[2].as<std::string>()),
            row[3].as<std::int32_t>(),
            row[4].as<double>(),
            row[5].as<bool>(),
            IsoTime::read(row[6].c_str())};
  }

  pqxx::connection db_;
  IsoTime time_;
};

}  // namespace

int main(int argc, char** argv) { return run_contender<Client>(argc, argv); }
