#pragma once

// A new database for each test, with the tables of the suite's model/ folder.

#include <gmock/gmock.h>

#include <mb/rows/error.hpp>
#include <memory>
#include <string>
#include <vector>

namespace mb::test {

class TestDatabase;
class SqliteDatabase;

/// Returns what `mb export sql` wrote for the suite's records.
std::string model_sql(const std::string& engine);

/// A database that has the suite's tables, and a connection to it that does not go through the row library.
class ModelDatabase {
 public:
  explicit ModelDatabase(const std::string& engine);
  ~ModelDatabase();

  std::string url() const;
  /// Runs any number of statements, and returns the rows of the last, as in `1|ann; 2|NULL`.
  std::string sql(const std::string& statements) const;

 private:
  std::unique_ptr<TestDatabase> postgres_;
  std::unique_ptr<SqliteDatabase> sqlite_;
};

/// A suite derives from this, and adds `rows::Database db = rows::connect(url());`.
class OnEngine : public testing::TestWithParam<std::string>, public ModelDatabase {
 protected:
  OnEngine() : ModelDatabase(GetParam()) {}
  static bool on_postgres() { return GetParam() == "postgres"; }
};

#define MB_ON_EACH_ENGINE(Suite)                                                        \
  INSTANTIATE_TEST_SUITE_P(, Suite, testing::Values<std::string>("postgres", "sqlite"), \
                           [](const auto& engine) { return engine.param; })

testing::Matcher<std::string> HasPhrases(const std::vector<std::string>& phrases);

/// A function throws a `Thrown`, whose message holds each of the phrases.
template <class Thrown>
auto Throws(const std::vector<std::string>& phrases) {
  return testing::ThrowsMessage<Thrown>(HasPhrases(phrases));
}

/// A function throws a ConstraintError with this name and these fields.
inline auto Violates(const std::string& constraint, const std::vector<std::string>& fields) {
  return testing::Throws<rows::ConstraintError>(
      testing::AllOf(testing::Property("constraint", &rows::ConstraintError::constraint, constraint),
                     testing::Property("fields", &rows::ConstraintError::fields, fields)));
}

}  // namespace mb::test
