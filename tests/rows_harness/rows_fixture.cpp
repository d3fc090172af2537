#include "rows_harness/rows_fixture.hpp"

#include "harness/database.hpp"
#include "harness/sqlite_database.hpp"

namespace mb::test {

std::string model_sql(const std::string& engine) {
  const fs::path program = fs::canonical("/proc/self/exe");
  return read_bytes(build_folder() / "tests/models" / program.filename() / (engine + ".sql"));
}

ModelDatabase::ModelDatabase(const std::string& engine) {
  if (engine == "postgres") {
    postgres_ = std::make_unique<TestDatabase>();
    postgres_->execute(model_sql(engine));
  } else {
    sqlite_ = std::make_unique<SqliteDatabase>();
    apply_migration(*sqlite_, model_sql(engine));
  }
}

ModelDatabase::~ModelDatabase() = default;

std::string ModelDatabase::url() const { return postgres_ ? postgres_->url() : sqlite_->url(); }

std::string ModelDatabase::sql(const std::string& statements) const {
  return postgres_ ? postgres_->query(statements) : sqlite_->query(statements);
}

testing::Matcher<std::string> HasPhrases(const std::vector<std::string>& phrases) {
  return testing::MatcherCast<std::string>(Says(phrases));
}

}  // namespace mb::test
