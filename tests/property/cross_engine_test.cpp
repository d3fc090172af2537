// The same random edits and rows on SQLite and on PostgreSQL. After each step both must hold the rows that
// the model predicts, and a step that one refuses or aborts must be refused or aborted by the other.

#include <fmt/format.h>

#include "diff/diff.hpp"
#include "diff/replay.hpp"
#include "diff/state.hpp"
#include "engines/sqlite/dialect/dialect.hpp"
#include "engines/sqlite/driver/inspector.hpp"
#include "harness/catalog.hpp"
#include "harness/sqlite_database.hpp"
#include "inspect/compare.hpp"
#include "model/change_json.hpp"
#include "model/snapshot_json.hpp"
#include "property/history.hpp"
#include "property/rows.hpp"

namespace mb::test {
namespace {

enum class Outcome { migrated, unchanged, refused, aborted };
using Sabotage = std::function<std::string(std::string)>;

/// One engine's side of a history: a database with rows, and one without, on which undos are tried.
template <class Database>
class EngineRun {
 public:
  EngineRun(const Dialect& dialect, Sabotage sabotage) : dialect_(dialect), sabotage_(std::move(sabotage)) {}

  Rows rows;
  /// The SQL of the last step, or why it was refused.
  std::string report;

  void add_rows(const Model& model, std::uint64_t seed) {
    insert_rows(rows, model, {dialect_, filled_}, seed);
    require(compare_rows(rows, model, {dialect_, filled_}));
  }

  Outcome migrate(const Model& model, const Model& next) {
    Diagnostics diagnostics;
    DesiredSchema desired;
    Diff diff;
    report = error_of([&] {
      desired = link_model(dialect_, model, next);
      diff = plan_changes(dialect_, snapshot_, desired, {.consent = {.all = true}}, diagnostics);
    });
    if (!report.empty()) return Outcome::refused;
    std::optional<Rows> expected = migrated(rows, model, next);
    if (!expected) return expect_abort(model, diff);

    apply(filled_, snapshot_, diff.steps);
    rows = std::move(*expected);
    require(compare_rows(rows, next, {dialect_, filled_}));
    if constexpr (std::is_same_v<Database, SqliteDatabase>) check_catalogs(desired.spec, diff);
    store(diff);
    require(plan_changes(dialect_, snapshot_, desired, {}, diagnostics).steps.empty()
                ? ""
                : "a further generate writes a migration");
    return diff.steps.empty() ? Outcome::unchanged : Outcome::migrated;
  }

 private:
  /// `done` gets the changes of each file that was committed.
  void apply(Database& database, const SchemaSpec& before, const std::vector<ChangeList>& steps,
             std::vector<Change>* done = nullptr) {
    const std::vector<std::string> texts = dialect_.render(before, steps);
    for (std::size_t at = 0; at < texts.size(); ++at) {
      report += texts[at];
      run_migration(database, sabotage_(texts[at]));
      if (done != nullptr) done->insert(done->end(), steps[at].changes.begin(), steps[at].changes.end());
    }
  }

  static void run_migration(TestDatabase& database, const std::string& sql) { database.execute(sql); }
  static void run_migration(SqliteDatabase& database, const std::string& sql) {
    apply_migration(database, sql);
  }

  void undo(Database& database, const std::vector<Change>& changes) {
    Diagnostics diagnostics;
    SchemaState later(dialect_, snapshot_);
    for (const Change& change : changes) later.apply(change.operation);
    const Undo undo = plan_undo(dialect_, snapshot_, changes, {.all = true}, diagnostics);
    report += "--- its undo\n";
    apply(database, std::move(later).finish(), undo.diff.steps);
  }

  Outcome expect_abort(const Model& model, const Diff& diff) {
    const std::string before = catalog_of(filled_);
    std::vector<Change> done;
    const std::string failure = error_of([&] { apply(filled_, snapshot_, diff.steps, &done); });
    require(failure.empty() ? "the migration cannot keep the rows, and did not abort" : "");
    undo(filled_, done);
    require_same(catalog_of(filled_), before, "after an abort, the catalog");
    require(compare_rows(rows, model, {dialect_, filled_}));
    // Where the same SQL runs on no rows, it was the rows that stopped it.
    Database empty;
    Diagnostics diagnostics;
    apply(empty, {}, plan_changes(dialect_, {}, {snapshot_}, {}, diagnostics).steps);
    apply(empty, snapshot_, diff.steps);
    return Outcome::aborted;
  }

  /// PostgreSQL's side of these checks is in migration_property_test.cpp.
  void check_catalogs(const SchemaSpec& desired, const Diff& diff) {
    const std::string fresh = sqlite_catalog_of_fresh(desired);
    require_same(catalog_of(filled_), fresh, "the catalog");
    for (const Difference& difference :
         compare_with_database(*sqlite::make_inspector(filled_.connection()), {desired}).differences)
      require("drift: " + difference.sentence());
    apply(empty_, snapshot_, diff.steps);
    require_same(catalog_of(empty_), fresh, "a replay from empty");
    if (diff.steps.empty()) return;
    const std::string refusal = error_of([&] { undo(empty_, diff.steps[0].changes); });
    // The way back may change keys and links at once, which the planner refuses in either direction.
    if (refusal.starts_with("cannot undo this: ")) return;
    require(refusal);
    require_same(catalog_of(empty_), sqlite_catalog_of_fresh(snapshot_), "after an undo, the catalog");
    apply(empty_, snapshot_, diff.steps);
  }

  void store(const Diff& diff) {
    for (const ChangeList& step : diff.steps)
      stored_.push_back({"stored", parse_changes(format_changes(step), "stored")});
    snapshot_ = parse_snapshot(format_snapshot(diff.result), "schema.json");
    require(replay(dialect_, stored_) == snapshot_ ? ""
                                                   : "the stored change lists do not lead to the snapshot");
  }

  const Dialect& dialect_;
  Sabotage sabotage_;
  Database filled_;
  Database empty_;
  SchemaSpec snapshot_;
  std::vector<StoredChanges> stored_;
};

std::string unchanged(std::string sql) { return sql; }

struct Tally {
  std::map<Outcome, int> outcomes;
  int steps = 0;
};

std::string play(const EditHistory& history, Tally& tally, const Sabotage& sabotage = unchanged) {
  EngineRun<TestDatabase> postgres(postgres::dialect(), unchanged);
  EngineRun<SqliteDatabase> sqlite(sqlite::dialect(), sabotage);
  Model model;
  const auto migrate = [&](const Model& next) {
    const Outcome outcome = postgres.migrate(model, next);
    require(sqlite.migrate(model, next) == outcome ? "" : "the engines differ in whether they take the step");
    if (outcome == Outcome::migrated || outcome == Outcome::unchanged) settle(model = next);
    ++tally.outcomes[outcome];
    ++tally.steps;
    require(postgres.rows.records == sqlite.rows.records ? "" : "the engines hold other values");
    require(postgres.rows.links == sqlite.rows.links ? "" : "the engines hold other links");
  };
  try {
    for (std::uint64_t seed = history.model_seed; model.records.empty(); ++seed)
      migrate(random_model(
          seed, {.tenant_type = history.surrounded && seed % 2 == 0 ? "text" : "", .is_portable = true}));
    for (const Step& step : history.steps) {
      postgres.add_rows(model, step.seed);
      sqlite.add_rows(model, step.seed);
      Model next = model;
      for (const std::uint64_t seed : step.edits) edit(next, seed);
      if (!is_misleading(model, next)) migrate(next);
    }
  } catch (const std::exception& failure) {
    return fmt::format("{}\n--- on SQLite\n{}\n--- on PostgreSQL\n{}", failure.what(), sqlite.report,
                       postgres.report);
  }
  return {};
}

TEST(CrossEngineProperty, TheSameEditsAndRowsGiveTheSameRows) {
  Tally tally;
  for (int seed = setting("MB_PROPERTY_SEED", 1); tally.steps < setting("MB_PROPERTY_STEPS", 150); ++seed) {
    play_and_shrink(seed, [&](const EditHistory& history, bool counts) {
      Tally ignored;
      return play(history, counts ? tally : ignored);
    });
  }
  fmt::print("{} steps on both engines: {} migrated, {} refused before any SQL, {} aborted by their rows.\n",
             tally.steps, tally.outcomes[Outcome::migrated], tally.outcomes[Outcome::refused],
             tally.outcomes[Outcome::aborted]);
  EXPECT_GT(tally.outcomes[Outcome::migrated], tally.steps / 2);
  EXPECT_GT(tally.outcomes[Outcome::aborted], 0);
}

TEST(CrossEngineProperty, NoticesABrokenRendererForSqlite) {
  for (const auto& [right, wrong, symptom] : std::vector<std::array<std::string, 3>>{
           {"+ 2000", "+ 2001", "expected"},
           {"ON DELETE CASCADE", "ON DELETE SET DEFAULT", "the catalog differs"}}) {
    Tally tally;
    std::string failure;
    for (int seed = 1; failure.empty() && seed <= 20; ++seed) {
      failure = play(random_history(seed), tally, [&, right = right, wrong = wrong](const std::string& sql) {
        return replace_all(sql, right, wrong);
      });
    }
    EXPECT_THAT(lower_case(failure.substr(0, failure.find("--- on SQLite"))), HasSubstr(symptom)) << wrong;
  }
}

}  // namespace
}  // namespace mb::test
