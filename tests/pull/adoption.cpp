#include "pull/adoption.hpp"

#include "harness/catalog.hpp"

namespace mb::test {

void Adopting::adopt(const std::string& sql) {
  database.execute(sql);
  const std::string before = catalog_of(database);
  pulled = workspace.mb({"db", "pull", "-o", "schema.hpp"});
  ASSERT_THAT(pulled, Succeeds());
  const ProcessResult generated = generate();
  ASSERT_THAT(generated, Succeeds()) << header();
  EXPECT_THAT(generated.err, Not(HasSubstr("warning")));
  ASSERT_THAT(workspace.mb({"db", "baseline", workspace.migrations().back().substr(0, 14)}), Succeeds());
  const ProcessResult drift = workspace.mb({"db", "drift"});
  EXPECT_THAT(drift, Succeeds()) << header();
  EXPECT_EQ(drift.out, "No drift.\n");
  EXPECT_THAT(workspace.mb({"db", "push"}), Succeeds());
  EXPECT_EQ(catalog_of(database), before);
}

void Adopting::expect_it_compiles() const {
  EXPECT_THAT(workspace.run({"g++", "-std=gnu++17", "-Wall", "-Wextra", "-Werror", "-fsyntax-only", "-xc++",
                             "/dev/null", "-I" + (source_folder() / "attributes").string(), "-include",
                             "schema.hpp"}),
              Succeeds());
}

void Adopting::expect_a_faithful_copy() {
  TestDatabase copy;
  ASSERT_THAT(workspace.mb({"db", "push", "--db-url", copy.url()}), Succeeds());
  EXPECT_EQ(catalog_of(copy), catalog_of(database));
}

}  // namespace mb::test
