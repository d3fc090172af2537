#pragma once

#include "harness/database.hpp"
#include "harness/workspace.hpp"

namespace mb::test {

/// A database that mb did not make, and a project that adopts it.
class Adopting : public testing::Test {
 protected:
  /// Runs the SQL, then pull, generate, baseline and drift, and expects that they leave the database as it
  /// is.
  void adopt(const std::string& sql);
  /// The header compiles with no warning as C++17.
  void expect_it_compiles() const;
  /// The migrations make a new database into the same as the adopted one.
  void expect_a_faithful_copy();

  ProcessResult generate() const { return workspace.mb({"generate", "--", "-std=c++17"}); }
  std::string header() const { return workspace.read("schema.hpp"); }

  Workspace workspace;
  TestDatabase database{workspace};
  ProcessResult pulled;
};

}  // namespace mb::test
