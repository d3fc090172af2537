#include "sqlite_driver/site.hpp"

#include <fmt/format.h>

#include <thread>

namespace mb::test {
namespace {

using namespace std::chrono_literals;

constexpr const char* own_objects =
    "FROM sqlite_schema WHERE name NOT GLOB 'sqlite_*' AND name <> 'mb_history' ORDER BY name";

}  // namespace

SqliteSite::SqliteSite() {
  project.write(".mb/config.toml", "engines = [\"sqlite\"]\n");
  project.environment["DATABASE_URL"] = "sqlite:app.db";
}

void SqliteSite::add(const std::string& name, std::string_view sql) const {
  project.write(".mb/sqlite/migrations/" + name + ".sql", sql);
}

void SqliteSite::add_down(const std::string& name, std::string_view sql) const {
  project.write(".mb/sqlite/changes/" + name + ".down.sql", sql);
}

void SqliteSite::generate(std::string_view records) const {
  project.set_model(records);
  ASSERT_THAT(project.mb({"generate", "--allow-destructive"}), Succeeds({"Wrote"}));
}

ProcessSpec SqliteSite::spec(Words words) const {
  words.insert(words.begin(), {mb_program().string(), "db"});
  return project.spec(std::move(words));
}

ProcessResult SqliteSite::push(Words flags) const {
  flags.insert(flags.begin(), "push");
  return mb_db(std::move(flags));
}

std::string SqliteSite::states() const {
  const ProcessResult status = mb_db({"status"});
  EXPECT_THAT(status, Succeeds());
  Words states;
  for (const std::string& line : split(trim(status.out), '\n'))
    states.push_back(line.substr(0, line.find(' ')));
  return join(states, " ");
}

sqlite::Connection SqliteSite::session(const std::string& sql) const {
  sqlite::Connection connection(file().string());
  connection.execute("PRAGMA busy_timeout = 60000;" + sql);
  return connection;
}

std::string SqliteSite::query(const std::string& sql) const {
  Words lines;
  for (const sqlite::Row& row : session().query(sql)) {
    Words cells;
    for (const sqlite::Value& value : row) cells.push_back(value.value_or("NULL"));
    lines.push_back(join(cells, "|"));
  }
  return join(lines, "; ");
}

std::string SqliteSite::objects() const {
  return replace_all(query(fmt::format("SELECT name {}", own_objects)), ";", "");
}

std::string SqliteSite::catalog() const { return query(fmt::format("SELECT sql {}", own_objects)); }

void wait_until(const std::function<bool()>& condition) {
  for (int tries = 0; !condition(); ++tries) {
    if (tries == 6000) throw std::runtime_error("what the test waits for never happened");
    std::this_thread::sleep_for(10ms);
  }
}

std::string numbers_up_to(int last) {
  return fmt::format(
      "(WITH RECURSIVE n (i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n LIMIT {}) SELECT i FROM n)", last);
}

}  // namespace mb::test
