// The query of mb.cpp, with SOCI.

#include <soci/soci.h>

#include <vector>

#include "iso_time.hpp"

std::vector<Person> with_karma(soci::session& db, int least) {
  const soci::rowset<soci::row> rows =
      (db.prepare << "SELECT id, email, bio, karma, score, active, joined FROM person WHERE karma > :least",
       soci::use(least));
  std::vector<Person> people;
  for (const soci::row& row : rows) {
    people.push_back(
        {row.get<long long>(0), row.get<std::string>(1),
         row.get_indicator(2) == soci::i_null ? std::nullopt : std::optional(row.get<std::string>(2)),
         row.get<int>(3), row.get<double>(4), row.get<int>(5) != 0,
         IsoTime::read(row.get<std::string>(6).c_str())});
  }
  return people;
}
