#include "scenarios/scenario.hpp"

#include <cstdlib>
#include <span>

#include "diff/diff.hpp"
#include "engines/postgres/driver/driver.hpp"
#include "migrate/folder.hpp"
#include "project/store.hpp"
#include "support/ranges.hpp"

namespace mb::test {
namespace {

/// What `mb scan` gives for both models. Scanning is most of a scenario's time, so each is scanned once.
struct Entries {
  std::string before;
  std::string after;
};

void scan(const Workspace& workspace, const std::string& records, const std::string& config,
          std::string& entries) {
  workspace.write(".mb/config.toml", config);
  set_records(workspace, records);
  ASSERT_THAT(workspace.mb({"scan", "-o", "entries.ndjson"}), Succeeds());
  entries = workspace.read("entries.ndjson");
}

ProcessResult generate(const Workspace& workspace, Words flags = {}) {
  flags.insert(flags.begin(), {"generate", "--entries", "entries.ndjson"});
  return workspace.mb(flags);
}

void expect_in_order(const std::string& text, const Words& phrases) {
  std::size_t at = 0;
  for (const std::string& phrase : phrases) {
    at = text.find(phrase, at);
    ASSERT_NE(at, std::string::npos) << "missing, or out of order: " << phrase << "\n" << text;
  }
}

/// The text of each migration.
Words migrations_of(const EngineProject& project) {
  Diagnostics diagnostics;
  Words texts;
  for (const MigrationFile& file : list_migrations(project, diagnostics))
    texts.push_back(read_bytes(file.sql));
  return texts;
}

struct Postgres {
  using Database = TestDatabase;
  static const Dialect& dialect() { return postgres::dialect(); }
  static std::string fresh_catalog(const SchemaSpec& spec) { return catalog_of_fresh(spec); }
  static void apply(Database& database, const SchemaSpec& /*before*/, const Diff& diff) {
    apply_steps(database, diff);
  }
  static void apply_files(Database& database, const EngineProject& project) {
    push(*postgres::make_driver(database.connection()), project);
  }
  static void expect_intact(Database& database, const Workspace& workspace) {
    EXPECT_EQ(drift_of(database, read_snapshot(workspace.project())), "");
  }
};

struct Sqlite {
  using Database = SqliteDatabase;
  static const Dialect& dialect() { return sqlite::dialect(); }
  static std::string fresh_catalog(const SchemaSpec& spec) { return sqlite_catalog_of_fresh(spec); }
  static void apply(Database& database, const SchemaSpec& before, const Diff& diff) {
    apply_steps(database, before, diff);
  }
  /// The files run as they are, with the guards that a push takes over.
  static void apply_files(Database& database, const EngineProject& project) {
    for (const std::string& sql : migrations_of(project)) apply_migration(database, sql);
  }
  static void expect_intact(Database& database, const Workspace& workspace) {
    EXPECT_THAT(workspace.mb({"db", "drift", "--db-url", database.url()}), Succeeds());
    EXPECT_EQ(database.query("PRAGMA integrity_check"), "ok");
    EXPECT_EQ(database.query("PRAGMA foreign_key_check"), "");
  }
};

/// One edit on one engine, in a project and a database of its own.
template <class Engine>
class Scenario {
 public:
  Scenario(const Edit& edit, const Entries& entries, bool online = false)
      : edit_(edit), entries_(entries), online_(online) {}

  void run() {
    SCOPED_TRACE(std::string(Engine::dialect().info().title) + (online_ ? " with --online" : ""));
    ASSERT_NO_FATAL_FAILURE(fill_old_database());
    load(entries_.after, edit_.config_after);
    if (!online_ && !edit_.blocked.empty()) expect_blocked();
    ASSERT_NO_FATAL_FAILURE(generate_edit());
    SCOPED_TRACE(new_sql_);
    ASSERT_NO_FATAL_FAILURE(push_edit());
    expect_nothing_more();
    undo();
    if (!online_) replay_from_empty();
  }

 private:
  EngineProject project() const { return workspace_.project(Engine::dialect()); }
  ProcessResult push() const { return workspace_.mb({"db", "push", "--db-url", database_.url()}); }

  void load(const std::string& entries, const std::string& config) {
    set_engine(workspace_, std::string(Engine::dialect().info().name), config);
    workspace_.write("entries.ndjson", entries);
  }

  void fill_old_database() {
    load(entries_.before, edit_.config_before);
    ASSERT_THAT(generate(workspace_), Succeeds());
    old_files_ = migrations_of(project()).size();
    ASSERT_THAT(push(), Succeeds());
    database_.execute(edit_.rows);
  }

  void expect_blocked() {
    const fs::path snapshot = fs::path(".mb") / Engine::dialect().info().folder / "schema.json";
    const std::string old_snapshot = workspace_.read(snapshot);
    EXPECT_THAT(generate(workspace_), Exits(4, edit_.blocked));
    EXPECT_EQ(migrations_of(project()).size(), old_files_);
    EXPECT_EQ(workspace_.read(snapshot), old_snapshot);
  }

  void generate_edit() {
    Words flags = edit_.flags;
    if (online_) flags.emplace_back("--online");
    const ProcessResult generated = generate(workspace_, flags);
    ASSERT_THAT(generated, Succeeds(online_ ? Words() : edit_.warns));
    warnings_ = generated.err;
    const Words files = migrations_of(project());
    for (const std::string& sql : std::span(files).subspan(old_files_)) new_sql_ += sql;
    EXPECT_THAT(new_sql_, Not(testing::ContainsRegex("DROP [^;]* CASCADE")));
    if (online_) return;
    if (edit_.warns.empty() && edit_.blocked.empty()) EXPECT_THAT(warnings_, Not(HasSubstr("warning")));
    EXPECT_EQ(files.size() - old_files_, edit_.files);
    expect_in_order(new_sql_, edit_.sql);
  }

  void push_edit() {
    if (!edit_.aborts.empty()) {
      const std::string catalog = catalog_of(database_);
      EXPECT_THAT(push(), Exits(1, online_ ? Words() : Words{edit_.aborts}));
      if (!online_ && edit_.files == 1) EXPECT_EQ(catalog_of(database_), catalog);
      database_.execute(edit_.mend);
    }
    ASSERT_THAT(push(), Succeeds());
    EXPECT_EQ(catalog_of(database_), Engine::fresh_catalog(read_snapshot(project())));
    Engine::expect_intact(database_, workspace_);
    database_.execute("BEGIN");
    if (!edit_.query.empty()) EXPECT_EQ(database_.query(edit_.query), edit_.expect);
    database_.execute("ROLLBACK");
  }

  /// An attribute that has acted may stay in the source, and is not warned of.
  void expect_nothing_more() {
    const Words files = migrations_of(project());
    const ProcessResult again = generate(workspace_);
    EXPECT_THAT(again, Succeeds({"No changes"}));
    if (warnings_.find("no effect") == std::string::npos) EXPECT_THAT(again.err, Not(HasSubstr("no effect")));
    EXPECT_EQ(migrations_of(project()), files);
  }

  std::vector<StoredChanges> change_lists() const {
    Diagnostics diagnostics;
    return read_change_lists(project(), list_migrations(project(), diagnostics));
  }

  /// Undoes the last of the lists, and gives whether that loses values.
  static bool undo_last(Engine::Database& database, std::span<const StoredChanges> lists) {
    Diagnostics diagnostics;
    const Dialect& dialect = Engine::dialect();
    const Undo undo = plan_undo(dialect, replay(dialect, lists.first(lists.size() - 1)),
                                lists.back().list.changes, {.all = true}, diagnostics);
    Engine::apply(database, replay(dialect, lists), undo.diff);
    return !undo.lost.empty();
  }

  void undo() {
    const std::vector<StoredChanges> lists = change_lists();
    bool lost_values = false;
    const std::string failure = error_of([&] {
      for (std::size_t count = lists.size(); count > old_files_; --count)
        lost_values = undo_last(database_, std::span(lists).first(count)) || lost_values;
    });
    if (!edit_.undo_aborts.empty()) {
      EXPECT_THAT(failure, HasSubstr(edit_.undo_aborts));
      return;
    }
    ASSERT_EQ(failure, "");
    if (!edit_.undone_query.empty()) EXPECT_EQ(database_.query(edit_.undone_query), edit_.undone_expect);
    if (lost_values) return;
    EXPECT_EQ(catalog_of(database_),
              Engine::fresh_catalog(replay(Engine::dialect(), std::span(lists).first(old_files_))));
  }

  void replay_from_empty() {
    typename Engine::Database empty;
    Engine::apply_files(empty, project());
    typename Engine::Database fresh;
    fresh.execute(workspace_.mb({"export", "sql", "--entries", "entries.ndjson"}).out);
    EXPECT_EQ(catalog_of(empty), catalog_of(fresh));

    const std::vector<StoredChanges> lists = change_lists();
    for (std::size_t count = lists.size(); count > old_files_; --count) {
      undo_last(empty, std::span(lists).first(count));
      EXPECT_EQ(catalog_of(empty),
                Engine::fresh_catalog(replay(Engine::dialect(), std::span(lists).first(count - 1))))
          << "after undoing " << lists[count - 1].file;
    }
  }

  const Edit& edit_;
  const Entries& entries_;
  bool online_;
  Workspace workspace_;
  Engine::Database database_;
  std::size_t old_files_ = 0;
  std::string warnings_;
  std::string new_sql_;
};

Edit as_on_sqlite(Edit edit) {
  const OnSqlite& own = edit.sqlite;
  edit.rows = own.rows.value_or(edit.rows);
  edit.blocked = own.blocked.value_or(edit.blocked);
  edit.warns = own.warns.value_or(edit.warns);
  edit.sql = own.sql;
  edit.files = std::min<std::size_t>(edit.files, 1);
  edit.aborts = own.aborts.value_or(edit.aborts);
  edit.mend = own.mend.value_or(edit.mend);
  edit.query = own.query.value_or(edit.query);
  edit.expect = own.expect.value_or(edit.expect);
  edit.undone_query = own.undone_query.value_or(edit.undone_query);
  edit.undone_expect = own.undone_expect.value_or(edit.undone_expect);
  edit.undo_aborts = own.undo_aborts.value_or(edit.undo_aborts);
  return edit;
}

/// Either model may be the first to use the feature.
void expect_missing_on_sqlite(const Edit& edit, const Entries& entries, Missing feature) {
  const Workspace workspace;
  set_engine(workspace, "sqlite", edit.config_before);
  workspace.write("entries.ndjson", entries.before);
  ProcessResult result = generate(workspace);
  if (result.exit_code == 0) {
    set_engine(workspace, "sqlite", edit.config_after);
    workspace.write("entries.ndjson", entries.after);
    result = generate(workspace, edit.flags);
  }
  EXPECT_THAT(result, RefusesOnSqlite(feature));
}

}  // namespace

Words scenario_engines() {
  const char* only = std::getenv("MB_TEST_ENGINE");
  Words engines = {"postgres", "sqlite"};
  if (only != nullptr && !holds(engines, only)) throw std::runtime_error("MB_TEST_ENGINE names no engine");
  return only != nullptr ? Words{only} : engines;
}

void set_engine(const Workspace& workspace, const std::string& engine, const std::string& config) {
  workspace.write(".mb/config.toml",
                  engine == "postgres" ? config : "engines = ['" + engine + "']\n" + config);
}

void set_records(const Workspace& workspace, const std::string& records) {
  workspace.set_model("using Id = long; template <class T, class Key = Id> using Ref = mb::Ref<T, Key>; " +
                      records);
}

void verify(const Edit& edit) {
  const Workspace sources;
  Entries entries;
  ASSERT_NO_FATAL_FAILURE(scan(sources, edit.before, edit.config_before, entries.before));
  ASSERT_NO_FATAL_FAILURE(scan(sources, edit.after, edit.config_after, entries.after));
  if (holds(scenario_engines(), "postgres")) {
    for (const bool online : {false, true}) Scenario<Postgres>(edit, entries, online).run();
  }
  if (!holds(scenario_engines(), "sqlite")) return;
  if (edit.sqlite.lacks) return expect_missing_on_sqlite(edit, entries, *edit.sqlite.lacks);
  Scenario<Sqlite>(as_on_sqlite(edit), entries).run();
}

void verify_refused(const std::string& before, const std::string& after, int code, const Words& phrases,
                    const std::optional<Words>& sqlite_phrases) {
  for (const std::string& engine : scenario_engines()) {
    SCOPED_TRACE(engine);
    const bool is_sqlite = engine == "sqlite";
    const Workspace workspace;
    set_engine(workspace, engine);
    set_records(workspace, before);
    ASSERT_THAT(workspace.mb({"generate"}), Succeeds());
    set_records(workspace, after);
    EXPECT_THAT(workspace.mb({"generate", "--allow-destructive"}),
                Exits(code, is_sqlite ? sqlite_phrases.value_or(phrases) : phrases));
    EXPECT_THAT(workspace.mb({"check"}), Exits(code == 4 ? 3 : code));
    EXPECT_EQ(migrations_of(workspace.project(is_sqlite ? sqlite::dialect() : postgres::dialect())).size(),
              1U);
  }
}

}  // namespace mb::test
