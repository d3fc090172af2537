// A source with one query, whose time to compile is measured. SCHEMA is the generated header to include.

#include <mb/rows.hpp>

#include SCHEMA

std::vector<Person> with_karma(mb::rows::Database& db, int least) {
  return db.table<Person>().where(mb::rows::columns<Person>.karma > least).all();
}
