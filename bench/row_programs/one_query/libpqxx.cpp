// The query of mb.cpp, with libpqxx.

#include <pqxx/pqxx>
#include <vector>

#include "iso_time.hpp"

std::vector<Person> with_karma(pqxx::work& work, int least) {
  std::vector<Person> people;
  for (const auto& row : work.exec_params(
           "SELECT id, email, bio, karma, score, active, joined FROM person WHERE karma > $1", least)) {
    Person& one = people.emplace_back();
    row[0].to(one.id);
    row[1].to(one.email);
    if (!row[2].is_null()) one.bio = row[2].c_str();
    row[3].to(one.karma);
    row[4].to(one.score);
    row[5].to(one.active);
    one.joined = IsoTime::read(row[6].c_str());
  }
  return people;
}
