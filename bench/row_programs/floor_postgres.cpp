// The floor on PostgreSQL: libpq with prepared statements, binary values and binary COPY.

#include <endian.h>
#include <libpq-fe.h>

#include <array>
#include <bit>
#include <cstring>
#include <memory>

#include "workload.hpp"

namespace {

using Result = std::unique_ptr<PGresult, decltype(&PQclear)>;

/// PostgreSQL counts from the year 2000.
constexpr std::chrono::microseconds epoch(946'684'800'000'000);

std::uint64_t big_endian(std::int64_t number) { return htobe64(static_cast<std::uint64_t>(number)); }

/// A row in the binary format, with its key last.
struct Fields {
  explicit Fields(const Person& row)
      : id(big_endian(row.id)),
        score(big_endian(std::bit_cast<std::int64_t>(row.score))),
        joined(big_endian((row.joined.time_since_epoch() - epoch).count())),
        karma(big_endian(row.karma)),
        active(row.active ? 1 : 0),
        values{row.email.data(), row.bio ? row.bio->data() : nullptr,
               bytes(karma),     bytes(score),
               &active,          bytes(joined),
               bytes(id)},
        lengths{static_cast<int>(row.email.size()),
                row.bio ? static_cast<int>(row.bio->size()) : -1,
                8,
                8,
                1,
                8,
                8} {}

  template <class Number>
  static const char* bytes(const Number& number) {
    return reinterpret_cast<const char*>(&number);
  }

  std::uint64_t id;
  std::uint64_t score;
  std::uint64_t joined;
  std::uint64_t karma;
  char active;
  std::array<const char*, 7> values;
  std::array<int, 7> lengths;
};

class Client {
 public:
  explicit Client(const std::string& url) : db_(PQconnectdb(url.c_str()), PQfinish) {
    const std::string select = "SELECT id, email, bio, karma, score, active, joined FROM person ";
    const std::string insert =
        "INSERT INTO person (email, bio, karma, score, active, joined) VALUES ($1, $2, $3, $4, $5, $6)";
    prepare("get", select + "WHERE id = $1");
    prepare("select", select + "ORDER BY id");
    prepare("insert", insert);
    prepare("insert_returning", insert + " RETURNING id");
    prepare("update",
            "UPDATE person SET email = $1, bio = $2, karma = $3, score = $4, active = $5, joined = $6 WHERE "
            "id = $7");
    prepare("remove", "DELETE FROM person WHERE id = $1");
  }

  Person get(std::int64_t id) {
    const Result result = run_with_key("get", id);
    if (PQntuples(result.get()) != 1) throw std::runtime_error("no such row");
    Person found;
    read(result.get(), 0, found);
    return found;
  }

  void insert_each(const std::vector<Person>& people, std::vector<std::int64_t>& keys) {
    execute("BEGIN");
    for (const Person& one : people)
      keys.push_back(bigint(run_with_row("insert_returning", one, 6).get(), 0, 0));
    execute("COMMIT");
  }

  void insert_all(const std::vector<Person>& people) {
    constexpr std::size_t block = 65536;
    execute("COPY person (email, bio, karma, score, active, joined) FROM STDIN (FORMAT binary)");
    std::string data("PGCOPY\n\377\r\n\0\0\0\0\0\0\0\0\0", 19);
    for (const Person& one : people) {
      const Fields fields(one);
      data.append("\0\6", 2);
      for (std::size_t at = 0; at < 6; ++at) {
        const std::uint32_t length = htobe32(static_cast<std::uint32_t>(fields.lengths[at]));
        data.append(Fields::bytes(length), sizeof length);
        if (fields.values[at] != nullptr)
          data.append(fields.values[at], static_cast<std::size_t>(fields.lengths[at]));
      }
      if (data.size() >= block) send(data);
    }
    send(data += "\377\377");
    PQputCopyEnd(db_.get(), nullptr);
    while (PGresult* const result = PQgetResult(db_.get())) checked(result);
  }

  std::vector<Person> select_all() {
    const Result result = run("select", 0, nullptr, nullptr);
    const int count = PQntuples(result.get());
    std::vector<Person> people;
    people.reserve(static_cast<std::size_t>(count));
    for (int row = 0; row < count; ++row) read(result.get(), row, people.emplace_back());
    return people;
  }

  /// The writes are sent one by one, which is what a batch is compared with.
  void write(const std::vector<Step>& steps) {
    execute("BEGIN");
    for (const Step& step : steps) {
      run_with_row("insert", step.inserted, 6);
      run_with_row("update", step.updated, 7);
      run_with_key("remove", step.removed);
    }
    execute("COMMIT");
  }

 private:
  Result checked(PGresult* given) const {
    Result result(given, PQclear);
    if (PQresultStatus(given) == PGRES_FATAL_ERROR) throw std::runtime_error(PQerrorMessage(db_.get()));
    return result;
  }

  void execute(const char* sql) { checked(PQexec(db_.get(), sql)); }
  void prepare(const char* name, const std::string& sql) {
    checked(PQprepare(db_.get(), name, sql.c_str(), 0, nullptr));
  }

  void send(std::string& data) {
    PQputCopyData(db_.get(), data.data(), static_cast<int>(data.size()));
    data.clear();
  }

  Result run(const char* name, int count, const char* const* values, const int* lengths) {
    constexpr std::array binary{1, 1, 1, 1, 1, 1, 1};
    return checked(PQexecPrepared(db_.get(), name, count, values, lengths, binary.data(), 1));
  }

  Result run_with_row(const char* name, const Person& row, int count) {
    const Fields fields(row);
    return run(name, count, fields.values.data(), fields.lengths.data());
  }

  Result run_with_key(const char* name, std::int64_t id) {
    const std::uint64_t key = big_endian(id);
    const char* const value = Fields::bytes(key);
    const int length = sizeof key;
    return run(name, 1, &value, &length);
  }

  static std::int64_t bigint(const PGresult* result, int row, int column) {
    std::uint64_t bits = 0;
    std::memcpy(&bits, PQgetvalue(result, row, column), sizeof bits);
    return static_cast<std::int64_t>(be64toh(bits));
  }

  static void read(const PGresult* result, int row, Person& into) {
    const auto text = [&](int column) {
      return std::string_view(PQgetvalue(result, row, column),
                              static_cast<std::size_t>(PQgetlength(result, row, column)));
    };
    into.id = bigint(result, row, 0);
    into.email = text(1);
    if (PQgetisnull(result, row, 2) == 0) into.bio.emplace(text(2));
    into.karma = static_cast<std::int32_t>(bigint(result, row, 3));
    into.score = std::bit_cast<double>(bigint(result, row, 4));
    into.active = *PQgetvalue(result, row, 5) != 0;
    into.joined = Instant(epoch + std::chrono::microseconds(bigint(result, row, 6)));
  }

  std::unique_ptr<PGconn, decltype(&PQfinish)> db_;
};

}  // namespace

int main(int argc, char** argv) { return run_contender<Client>(argc, argv); }
