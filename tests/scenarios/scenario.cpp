#include "scenarios/scenario.hpp"

#include <span>

#include "diff/diff.hpp"
#include "engines/postgres/driver/driver.hpp"
#include "migrate/folder.hpp"
#include "project/store.hpp"

namespace mb::test {
namespace {

/// Scanning is most of a scenario's time, so each model is scanned once.
void scan(const Workspace& workspace, const std::string& records, const std::string& config) {
  workspace.write(".mb/config.toml", config);
  set_records(workspace, records);
  ASSERT_THAT(workspace.mb({"scan", "-o", "entries.ndjson"}), Succeeds());
}

ProcessResult generate(const Workspace& workspace, Words flags = {}) {
  flags.insert(flags.begin(), {"generate", "--entries", "entries.ndjson"});
  return workspace.mb(flags);
}

void push(TestDatabase& database, const Workspace& workspace) {
  mb::push(*postgres::make_driver(database.connection()), workspace.project());
}

void expect_in_order(const std::string& text, const Words& phrases) {
  std::size_t at = 0;
  for (const std::string& phrase : phrases) {
    at = text.find(phrase, at);
    ASSERT_NE(at, std::string::npos) << "missing, or out of order: " << phrase << "\n" << text;
  }
}

void verify_undo(const Edit& edit, TestDatabase& database, const EngineProject& project,
                 std::size_t kept_files) {
  Diagnostics diagnostics;
  const std::vector<StoredChanges> lists = read_change_lists(project, list_migrations(project, diagnostics));
  bool lost_values = false;
  for (std::size_t count = lists.size(); count > kept_files; --count) {
    const Undo undo =
        plan_undo(postgres::dialect(), replay(postgres::dialect(), std::span(lists).first(count - 1)),
                  lists[count - 1].list.changes, {.all = true}, diagnostics);
    lost_values = lost_values || !undo.lost.empty();
    const std::string failure = error_of([&] { apply_steps(database, undo.diff); });
    if (failure.empty()) continue;
    ASSERT_NE(edit.undo_aborts, "") << failure;
    EXPECT_THAT(failure, HasSubstr(edit.undo_aborts));
    return;
  }
  EXPECT_EQ(edit.undo_aborts, "") << "the undo did not abort";
  if (!edit.undone_query.empty()) EXPECT_EQ(database.query(edit.undone_query), edit.undone_expect);
  if (!lost_values)
    EXPECT_EQ(catalog_of(database),
              catalog_of_fresh(replay(postgres::dialect(), std::span(lists).first(kept_files))));
}

/// `workspace` holds the old project and the new entries; `database` holds the rows.
void carry_out(const Edit& edit, Workspace& workspace, TestDatabase& database, bool online) {
  SCOPED_TRACE(online ? "with --online" : "plain");
  const std::size_t old_files = workspace.migrations().size();
  Words flags = edit.flags;
  if (online) flags.emplace_back("--online");
  const ProcessResult generated = generate(workspace, flags);
  ASSERT_THAT(generated, Succeeds(online ? Words() : edit.warns));
  const Words files = workspace.migrations();
  std::string sql;
  for (std::size_t at = old_files; at < files.size(); ++at)
    sql += workspace.read(".mb/supabase/migrations/" + files[at]);
  SCOPED_TRACE(sql);
  EXPECT_THAT(sql, Not(testing::ContainsRegex("DROP [^;]* CASCADE")));
  if (!online) {
    if (edit.warns.empty() && edit.blocked.empty()) EXPECT_THAT(generated.err, Not(HasSubstr("warning")));
    EXPECT_EQ(files.size() - old_files, edit.files);
    expect_in_order(sql, edit.sql);
  }

  if (!edit.aborts.empty()) {
    const std::string catalog = catalog_of(database);
    EXPECT_THAT(workspace.mb({"db", "push", "--db-url", database.url()}),
                Exits(1, online ? Words() : Words{edit.aborts}));
    if (!online && edit.files == 1) EXPECT_EQ(catalog_of(database), catalog);
    database.execute(edit.mend);
  }
  ASSERT_THAT(workspace.mb({"db", "push", "--db-url", database.url()}), Succeeds());
  const EngineProject project = workspace.project();
  EXPECT_EQ(catalog_of(database), catalog_of_fresh(read_snapshot(project)));
  EXPECT_EQ(drift_of(database, read_snapshot(project)), "");
  database.execute("BEGIN");
  if (!edit.query.empty()) EXPECT_EQ(database.query(edit.query), edit.expect);
  database.execute("ROLLBACK");

  // An attribute that has acted may stay in the source, and is not warned of.
  const ProcessResult again = generate(workspace);
  EXPECT_THAT(again, Succeeds({"No changes"}));
  if (generated.err.find("no effect") == std::string::npos)
    EXPECT_THAT(again.err, Not(HasSubstr("no effect")));
  EXPECT_EQ(workspace.migrations(), files);
  verify_undo(edit, database, project, old_files);
}

void verify_replay(const Workspace& workspace, std::size_t old_files) {
  TestDatabase empty;
  push(empty, workspace);
  const EngineProject project = workspace.project();
  const ProcessResult exported = workspace.mb({"export", "sql", "--entries", "entries.ndjson"});
  TestDatabase fresh;
  fresh.execute(exported.out);
  EXPECT_EQ(catalog_of(empty), catalog_of(fresh));

  Diagnostics diagnostics;
  const std::vector<StoredChanges> lists = read_change_lists(project, list_migrations(project, diagnostics));
  for (std::size_t count = lists.size(); count > old_files; --count) {
    const SchemaSpec earlier = replay(postgres::dialect(), std::span(lists).first(count - 1));
    apply_steps(empty, plan_undo(postgres::dialect(), earlier, lists[count - 1].list.changes, {.all = true},
                                 diagnostics)
                           .diff);
    EXPECT_EQ(catalog_of(empty), catalog_of_fresh(earlier)) << "after undoing " << lists[count - 1].file;
  }
}

}  // namespace

void set_records(const Workspace& workspace, const std::string& records) {
  workspace.set_model("using Id = long; template <class T, class Key = Id> using Ref = mb::Ref<T, Key>; " +
                      records);
}

void verify(const Edit& edit) {
  Workspace workspace;
  ASSERT_NO_FATAL_FAILURE(scan(workspace, edit.before, edit.config_before));
  ASSERT_THAT(generate(workspace), Succeeds());
  const Words old_files = workspace.migrations();
  const std::string old_snapshot = workspace.read(".mb/supabase/schema.json");
  TestDatabase database;
  TestDatabase online_database;
  for (TestDatabase* one : {&database, &online_database}) {
    push(*one, workspace);
    one->execute(edit.rows);
  }

  ASSERT_NO_FATAL_FAILURE(scan(workspace, edit.after, edit.config_after));
  if (!edit.blocked.empty()) {
    EXPECT_THAT(generate(workspace), Exits(4, edit.blocked));
    EXPECT_EQ(workspace.migrations(), old_files);
    EXPECT_EQ(workspace.read(".mb/supabase/schema.json"), old_snapshot);
  }
  Workspace online;
  fs::copy(workspace.root(), online.root(), fs::copy_options::recursive);
  ASSERT_NO_FATAL_FAILURE(carry_out(edit, workspace, database, false));
  ASSERT_NO_FATAL_FAILURE(carry_out(edit, online, online_database, true));
  verify_replay(workspace, old_files.size());
}

void verify_refused(const std::string& before, const std::string& after, int code, const Words& phrases) {
  const Workspace workspace;
  ASSERT_NO_FATAL_FAILURE(scan(workspace, before, {}));
  ASSERT_THAT(generate(workspace), Succeeds());
  set_records(workspace, after);
  EXPECT_THAT(workspace.mb({"generate", "--allow-destructive"}), Exits(code, phrases));
  EXPECT_THAT(workspace.mb({"check"}), Exits(code == 4 ? 3 : code));
  EXPECT_EQ(workspace.migrations().size(), 1U);
}

}  // namespace mb::test
