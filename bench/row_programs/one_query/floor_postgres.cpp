// The query of mb.cpp, written by hand with libpq.

#include <libpq-fe.h>

#include <stdexcept>
#include <vector>

#include "iso_time.hpp"

std::vector<Person> with_karma(PGconn* db, int least) {
  const std::string argument = std::to_string(least);
  const char* const value = argument.c_str();
  PGresult* const result =
      PQexecParams(db, "SELECT id, email, bio, karma, score, active, joined FROM person WHERE karma > $1", 1,
                   nullptr, &value, nullptr, nullptr, 0);
  std::vector<Person> people;
  for (int row = 0; row < PQntuples(result); ++row) {
    const auto at = [&](int column) { return PQgetvalue(result, row, column); };
    people.push_back({std::stoll(at(0)), at(1),
                      PQgetisnull(result, row, 2) != 0 ? std::nullopt : std::optional<std::string>(at(2)),
                      std::stoi(at(3)), std::stod(at(4)), *at(5) == 't', IsoTime::read(at(6))});
  }
  const bool has_failed = PQresultStatus(result) != PGRES_TUPLES_OK;
  PQclear(result);
  if (has_failed) throw std::runtime_error(PQerrorMessage(db));
  return people;
}
