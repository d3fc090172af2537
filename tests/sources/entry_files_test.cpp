#include <fmt/format.h>

#include "repository.hpp"

namespace mb::test {
namespace {

const Files project = {
    {".gitignore", "vendor/\nbuild/"},
    {"a.hpp", "struct C; struct User; struct [[mb::db]] A { long id; C* c; User* user; };"},
    {"b.hpp", "#if 0\nstruct [[mb::db]] Gone { long id; };\n#endif"},
    {"c.cpp", "#include \"a.hpp\"\n#include \"vendor/user.hpp\"\nstruct [[mb::db]] C { long id; A* a; };"},
    {"d.hpp", "#include \"e.hpp\"\nstruct [[mb::db]] D { long id; E* e; };"},
    {"e.hpp", "struct [[mb::db]] E { long id; };"},
    {"vendor/user.hpp", "struct [[mb::db]] User { long id; };\nstruct [[mb::db]] Unused { long id; };"},
    {"plain.cpp", ""}};

void write_shards(const Repository& repo, int count, const char* mode) {
  fs::remove_all(repo.root() / "build/parts");
  for (int index = 1; index <= count; ++index) {
    const std::string file = fmt::format("build/parts/{}.ndjson", index);
    ASSERT_THAT(repo.mb({"scan", mode, "--shard", fmt::format("{}/{}", index, count), "-o", file}),
                Succeeds());
  }
}

TEST(Shards, AnyNumberOfThemEqualOneScan) {
  const Repository repo(project);
  repo.commit_all();
  const ProcessResult whole = repo.mb({"link", "-"}, repo.scan().out);
  ASSERT_THAT(whole, Succeeds());
  for (const auto& [count, mode] : {std::pair(1, "-v"), {2, "-v"}, {7, "-v"}, {3, "--exhaustive"}}) {
    write_shards(repo, count, mode);
    const ProcessResult joined = repo.mb({"link", "build/parts"});
    EXPECT_EQ(joined.out, whole.out) << count << " shards: " << joined.err;
  }
}

TEST(Shards, AMissingOneIsAnErrorEvenIfItWasEmpty) {
  const Repository repo(project);
  repo.commit_all();
  write_shards(repo, 5, "-v");
  fs::remove(repo.root() / "build/parts/2.ndjson");
  fs::remove(repo.root() / "build/parts/5.ndjson");
  EXPECT_THAT(repo.mb({"generate", "--allow-destructive", "--entries", "build/parts"}),
              Exits(1, {"shard 2/5, 5/5 are missing", "mb scan --shard 2/5"}));
  EXPECT_THAT(repo.migrations(), testing::IsEmpty());
}

TEST(EntryFiles, ThePluginsRecordsFromOutsideCountAsInAScan) {
  const Repository repo(project);
  repo.commit_all();
  for (const char* name : {"b.hpp", "d.hpp", "e.hpp"}) fs::remove(repo.root() / name);
  const std::string plugin = "-fplugin=" + (build_folder() / "lib/mb-plugin.so").string();
  ASSERT_THAT(repo.run({MB_CLANG, "-fsyntax-only", plugin, "-fplugin-arg-mb-out=build/parts", "c.cpp"}),
              Succeeds());
  const ProcessResult desired = repo.mb({"link", "build/parts"});
  EXPECT_EQ(desired.out, repo.mb({"link", "-"}, repo.scan().out).out);
  EXPECT_THAT(desired.out, testing::AllOf(HasSubstr("\"user\""), Not(HasSubstr("unused"))));
}

TEST(EntryFiles, NothingToReadIsAnErrorRatherThanAnEmptySchema) {
  const Repository repo;
  EXPECT_THAT(repo.mb({"diff", "--entries", "build", "gone.ndjson"}),
              Exits(1, {"no .ndjson file in the folder 'build'", "gone.ndjson: error: cannot read"}));
}

}  // namespace
}  // namespace mb::test
