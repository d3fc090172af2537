#include "adopted/adopted_edit.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <iterator>

#include "harness/entries.hpp"
#include "support/ranges.hpp"

namespace mb::test {
namespace {

enum class Way { push, psql, online };

Words differing_lines(const Words& before, const Words& after) {
  Words lines;
  std::ranges::set_symmetric_difference(before, after, std::back_inserter(lines));
  return lines;
}

void set_up(OwnedSite& site, const AdoptedEdit& edit) {
  if (!edit.adopt.empty()) site.adopt(edit.adopt);
  if (!edit.records.empty()) site.create(edit.records);
  if (!edit.setup.empty()) site.execute(edit.setup);
  std::string header = site.project.read("model.hpp");
  for (const auto& [from, to] : edit.edit) {
    ASSERT_THAT(header, HasSubstr(from));
    header = replace_all(header, from, to);
  }
  site.project.write("model.hpp", header);
}

void carry_out(const AdoptedEdit& edit, Way way) {
  SCOPED_TRACE(way == Way::push ? "pushed" : way == Way::psql ? "run by psql" : "with --online");
  OwnedSite site;
  ASSERT_NO_FATAL_FAILURE(set_up(site, edit));
  const Words old_files = site.project.migrations();
  Words command = {"--allow-destructive"};
  command.insert(command.end(), edit.flags.begin(), edit.flags.end());
  if (way == Way::online) command.emplace_back("--online");
  ASSERT_THAT(site.generate(command), Succeeds(edit.warns)) << site.project.read("model.hpp");
  const std::size_t files = site.project.migrations().size() - old_files.size();
  ASSERT_GT(files, 0U);
  const auto apply = [&] {
    return way == Way::psql ? site.run_with_psql(files) : site.project.mb({"db", "push"});
  };

  Words before = site.dump();
  if (!edit.stops.empty()) {
    ASSERT_THAT(apply(), Exits(way == Way::psql ? 3 : 1, edit.stops));
    if (files == 1) EXPECT_EQ(differing_lines(before, site.dump()), Words());
    if (edit.mend.empty()) return;
    site.execute(edit.mend);
    before = site.dump();
  }
  ASSERT_THAT(apply(), Succeeds(edit.reports));
  for (const std::string& line : differing_lines(before, site.dump())) {
    const auto is_in_it = [&](const std::string& words) { return line.find(words) != std::string::npos; };
    EXPECT_TRUE(std::ranges::any_of(edit.changes, is_in_it)) << (holds(before, line) ? "- " : "+ ") << line;
  }
  site.db.execute("BEGIN");
  if (!edit.query.empty()) EXPECT_EQ(site.db.query(edit.query), edit.expect);
  site.db.execute("ROLLBACK");
  if (way != Way::push || !edit.undoes) return;
  ASSERT_THAT(site.project.mb({"db", "rollback", "--to", old_files.back(), "--allow-destructive"}),
              Succeeds());
  EXPECT_EQ(differing_lines(before, site.dump()), Words()) << "after the rollback";
}

}  // namespace

OwnedSite::OwnedSite() {
  db.execute(fmt::format(R"(
    DO $$ BEGIN CREATE ROLE keeper LOGIN; CREATE ROLE reader; EXCEPTION WHEN duplicate_object THEN END $$;
    ALTER DATABASE {0} OWNER TO keeper; ALTER ROLE keeper SET timezone = 'Asia/Tokyo';
    ALTER ROLE keeper SET datestyle = 'SQL, DMY'; ALTER ROLE keeper SET intervalstyle = sql_standard;
    ALTER ROLE keeper SET standard_conforming_strings = off; ALTER ROLE keeper SET extra_float_digits = -2)",
                         db.name()));
  project.environment["DATABASE_URL"] = db.url("keeper");
}

void OwnedSite::execute(const std::string& sql) {
  db.execute("SET LOCAL client_min_messages = error; SET LOCAL ROLE keeper;" + sql);
}

void OwnedSite::adopt(const std::string& sql) {
  execute(sql);
  project.set_model("");
  ASSERT_THAT(project.mb({"db", "pull", "-o", "model.hpp"}), Succeeds());
  ASSERT_THAT(generate(), Succeeds());
  ASSERT_THAT(project.mb({"db", "baseline", project.migrations().back()}), Succeeds());
}

void OwnedSite::create(const std::string& records) {
  project.set_model("#include <optional>\n#include <string>\n#include <vector>\n" + records);
  ASSERT_THAT(generate(), Succeeds());
  ASSERT_THAT(project.mb({"db", "push"}), Succeeds());
}

ProcessResult OwnedSite::generate(Words flags) const {
  static std::map<std::string, ProcessResult> scans;
  const auto [scan, is_new] = scans.try_emplace(project.read("model.hpp"));
  if (is_new) scan->second = project.mb({"scan"});
  if (scan->second.exit_code != 0) return scan->second;
  flags.insert(flags.begin(), "generate");
  return mb_with(project, scan->second.out, std::move(flags));
}

Words OwnedSite::dump() const {
  const ProcessResult dumped = project.run({shared_server().bindir() / "pg_dump", "--schema-only", "-N", "mb",
                                            "-N", "supabase_migrations", db.url()});
  EXPECT_THAT(dumped, Succeeds());
  Words lines;
  for (std::string line : split(dumped.out, '\n')) {
    if (line.ends_with(',')) line.pop_back();
    if (!line.empty() && !line.starts_with("--") && !line.starts_with('\\')) lines.push_back(std::move(line));
  }
  return sorted(std::move(lines));
}

ProcessResult OwnedSite::run_with_psql(std::size_t files) const {
  const Words all = project.migrations();
  ProcessResult result;
  for (std::size_t at = all.size() - files; at < all.size() && result.exit_code <= 0; ++at) {
    Words command = {shared_server().bindir() / "psql",
                     "-X",
                     "-v",
                     "ON_ERROR_STOP=1",
                     "-f",
                     ".mb/supabase/migrations/" + all[at],
                     db.url("keeper")};
    if (project.read(command[5]).find("INDEX CONCURRENTLY IF") == std::string::npos)
      command.emplace_back("-1");
    result = project.run(command);
  }
  return result;
}

void verify(const AdoptedEdit& edit) {
  for (const Way way : {Way::push, Way::psql, Way::online}) {
    if (way != Way::online || edit.online_too) ASSERT_NO_FATAL_FAILURE(carry_out(edit, way));
  }
}

}  // namespace mb::test
