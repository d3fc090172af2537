#pragma once

// What someone else has made around a model's tables, and mb knows nothing of.

#include <string>
#include <vector>

#include "harness/database.hpp"
#include "property/model.hpp"

namespace mb::test {

class Surroundings {
 public:
  /// Gives the database to an owner who is no superuser, and whose sessions have odd settings.
  explicit Surroundings(TestDatabase& database);

  postgres::Connection& owner() { return owner_; }

  /// Makes a few more objects.
  void grow(const Model& model, std::uint64_t seed);

  /// For a migration to `next` that failed with this message. If that names an object which the migration
  /// cannot keep, this drops the object and returns true.
  bool give_way(const std::string& message, const Model& next);

  /// After a migration to `model`: what is lost or changed, or else empty.
  std::string damage(const Model& model);

 private:
  enum class Kind { index, trigger, column_trigger, policy, view, forced_security, publication, collation };
  struct Object {
    Kind kind = Kind::index;
    Id record = 0;
    /// Zero for an object of the table as a whole.
    Id field = 0;
    std::string name;
  };

  static std::string creation_sql(const Object& object, const Record& record);
  static std::string presence_sql(const Object& object, const Record& record);

  TestDatabase& database_;
  postgres::Connection owner_;
  std::vector<Object> objects_;
  int made_ = 0;
};

/// A catalog's or a drift report's lines, less those of the surroundings.
std::string without_surroundings(const std::string& lines);

}  // namespace mb::test
