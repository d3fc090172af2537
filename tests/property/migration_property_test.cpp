// Random models, rows and edits, on a real server. MB_PROPERTY_STEPS and MB_PROPERTY_SEED make a longer run.

#include <fmt/format.h>

#include <array>
#include <functional>
#include <utility>

#include "diff/diff.hpp"
#include "diff/replay.hpp"
#include "diff/state.hpp"
#include "engines/postgres/dialect/render.hpp"
#include "engines/postgres/driver/catalog_check.hpp"
#include "harness/catalog.hpp"
#include "model/change_json.hpp"
#include "model/snapshot_json.hpp"
#include "property/history.hpp"
#include "property/rows.hpp"
#include "property/surroundings.hpp"
#include "sql/quote.hpp"

namespace mb::test {
namespace {

struct Tally {
  int migrated = 0;
  int online = 0;
  int unchanged = 0;
  /// By the linker or by `generate`.
  int refused = 0;
  /// By the rows, as predicted.
  int aborted = 0;

  /// Of the migrations.
  int with_external = 0;
  int with_vectors = 0;
  int surrounded = 0;
  /// It first stopped for an object that it could not keep.
  int stopped = 0;
  int undone = 0;
  int undo_refused = 0;

  int steps() const { return migrated + refused + aborted; }
};

/// Changes the SQL on its way to the server.
using Sabotage = std::function<std::string(std::string)>;

enum class Server { postgres, pglite };

/// PGlite has one database, so each of a history's takes a server.
TestDatabase database_on(Server server, std::size_t number) {
  if (server == Server::postgres) return TestDatabase();
  static const std::array<Pglite, 3> servers;
  return TestDatabase(servers.at(number));
}

/// With the changes to external tables as their owner would carry them out, at the same moment.
ChangeList with_the_owners_part(const ChangeList& step) {
  ChangeList whole{.online = step.online};
  for (Change change : step.changes) {
    const auto* created = std::get_if<change::CreateTable>(&change.operation);
    const auto* renamed = std::get_if<change::RenameTable>(&change.operation);
    if (change.recorded_only && (created != nullptr || renamed != nullptr))
      whole.changes.push_back(
          {change::CreateSchema{created != nullptr ? created->table.schema : renamed->to.schema}});
    change.recorded_only = std::holds_alternative<change::SetKind>(change.operation);
    whole.changes.push_back(std::move(change));
  }
  return whole;
}

/// The first statement of mb's own that changes a table which is external after the step.
std::string touched_external(const std::string& sql, const Model& before, const Model& model) {
  for (const auto& [id, record] : model.records) {
    // It may take the name that a table of mb's gives up.
    const auto had_its_name = [&](const auto& old) {
      return old.first != id && old.second.name == record.name && !old.second.external;
    };
    if (std::ranges::any_of(before.records, had_its_name)) continue;
    for (const char* verb : {"CREATE TABLE ", "ALTER TABLE ", "UPDATE ", " ON "}) {
      const std::string words = verb + quote(QualifiedName{record.schema, record.name}) + " ";
      if (record.external && sql.find(words) != std::string::npos)
        return "mb changes an external table: " + words;
    }
  }
  return {};
}

class PostgresRun {
 public:
  PostgresRun(Tally& tally, Sabotage sabotage, Server server = Server::postgres)
      : tally_(tally),
        sabotage_(std::move(sabotage)),
        server_(server),
        filled_(database_on(server, 0)),
        empty_(database_on(server, 1)),
        scratch_(database_on(server, 2)) {}

  /// What went wrong, with the SQL of the last two migrations; empty when nothing did.
  std::string play(const EditHistory& history) try {
    // PGlite has one session, and so no second role.
    if (history.surrounded && server_ == Server::postgres) surroundings_.emplace(filled_);
    // A first model whose names collide is followed by others, until one links.
    for (std::uint64_t seed = history.model_seed; model_.records.empty(); ++seed) {
      Model first = random_model(seed, {.has_vectors = server_ == Server::pglite});
      first.row_level_security = surroundings_.has_value();
      if (surroundings_ && seed % 2 == 0) first.tenant_type = "text";
      migrate(first, 1);
    }
    for (const Step& step : history.steps) {
      insert_rows(rows_, model_, {postgres::dialect(), filled_}, step.seed);
      require(compare_rows(rows_, model_, {postgres::dialect(), filled_}));
      if (surroundings_) surroundings_->grow(model_, step.seed);
      Model next = model_;
      for (const std::uint64_t seed : step.edits) edit(next, seed);
      if (!is_misleading(model_, next)) migrate(next, step.seed);
    }
    return {};
  } catch (const std::exception& failure) {
    return fmt::format("{}\n--- the migration before\n{}\n--- the last migration\n{}", failure.what(),
                       earlier_sql_, sql_);
  }

 private:
  void push(TestDatabase& database, const Diff& diff) const {
    for (const ChangeList& step : diff.steps)
      database.execute(sabotage_(postgres::render(with_the_owners_part(step))));
  }

  std::string catalog() { return without_surroundings(catalog_of(filled_)); }

  /// As a push does: in one transaction, with the catalog compared before it commits.
  void push_filled(const ChangeList& step) {
    const postgres::CatalogCheck check{with_the_owners_part(step).changes};
    const std::string sql = sabotage_(postgres::render(with_the_owners_part(step)));
    postgres::Connection& connection = surroundings_ ? surroundings_->owner() : filled_.connection();
    if (sql.find("INDEX CONCURRENTLY IF") != std::string::npos) return void(connection.query(sql));
    try {
      // The server reads all of one query before it runs the first SET in it.
      connection.query("BEGIN; SET LOCAL standard_conforming_strings = on; SET LOCAL extra_float_digits = 3");
      const std::vector<postgres::CatalogFact> facts = read_facts(connection, check);
      if (surroundings_) connection.query("SET LOCAL extra_float_digits = -14");
      connection.query(sql);
      connection.query("SET LOCAL extra_float_digits = 3");
      compare_facts(connection, check, facts);
      connection.query("COMMIT");
    } catch (const Error&) {
      connection.roll_back();
      throw;
    }
  }

  /// A file may stop for an object of the surroundings that it names. It must then have changed nothing, and
  /// goes through once that object is out of the way.
  void push_past_surroundings(const ChangeList& step, const Model& next) {
    while (true) {
      const std::string before = surroundings_ ? catalog_of(filled_) : "";
      try {
        return push_filled(step);
      } catch (const postgres::ServerError& error) {
        if (!surroundings_) throw;
        require_same(catalog_of(filled_), before, "after a stop, the catalog");
        if (error.sql_error().code == postgres::collateral_change_code ||
            !surroundings_->give_way(error.what(), next))
          throw;
        has_stopped_ = true;
      }
    }
  }

  void migrate(const Model& next, std::uint64_t seed) {
    const std::optional<Rows> expected = migrated(rows_, model_, next);
    const bool online = expected && seed % 3 == 0;
    Diagnostics diagnostics;
    DesiredSchema desired;
    Diff diff;
    const std::string refusal = error_of([&] {
      desired = link_model(postgres::dialect(), model_, next);
      diff = plan_changes(postgres::dialect(), snapshot_, desired,
                          {.consent = {.all = true}, .online = online}, diagnostics);
    });
    if (!refusal.empty()) {
      if (std::getenv("MB_PROPERTY_VERBOSE") != nullptr) fmt::print("refused: {}\n", split(refusal, '\n')[0]);
      ++tally_.refused;
      return;
    }
    require(uncoded_hazard(diff));
    earlier_sql_ = std::exchange(sql_, {});
    for (const ChangeList& step : diff.steps) sql_ += postgres::render(step);
    if (!expected) return expect_abort(diff, next);

    require(touched_external(sql_, model_, next));
    has_stopped_ = false;
    for (const ChangeList& step : diff.steps) push_past_surroundings(step, next);
    if (surroundings_) require(surroundings_->damage(next));
    rows_ = *expected;
    model_ = next;
    require(compare_rows(rows_, model_, {postgres::dialect(), filled_}));
    const std::string fresh = catalog_of_fresh(desired.spec, scratch_);
    require_same(catalog(), fresh, "the catalog");
    if (seed % 4 == 2) require(without_surroundings(drift_of(filled_, desired.spec)));
    push(empty_, diff);
    require_same(catalog_of(empty_), fresh, "a replay from empty");
    if (seed % 4 == 1) undo_and_redo(diff);
    store(diff);
    // The attributes of this step are still in the source.
    require(plan_changes(postgres::dialect(), snapshot_, desired, {}, diagnostics).steps.empty()
                ? ""
                : "a further generate writes a migration");
    settle(model_);
    ++(diff.steps.empty() ? tally_.unchanged : tally_.migrated);
    const auto is_external = [](const auto& record) { return record.second.external; };
    tally_.with_external += !diff.steps.empty() && std::ranges::any_of(model_.records, is_external) ? 1 : 0;
    tally_.with_vectors += sql_.find("vector") != std::string::npos ? 1 : 0;
    tally_.surrounded += surroundings_ && !diff.steps.empty() ? 1 : 0;
    tally_.stopped += has_stopped_ ? 1 : 0;
    tally_.online += online && !diff.steps.empty() ? 1 : 0;
  }

  void expect_abort(const Diff& diff, const Model& next) {
    const std::string before = catalog();
    std::vector<Change> committed;
    std::string code;
    try {
      for (const ChangeList& step : diff.steps) {
        push_past_surroundings(step, next);
        committed.insert(committed.end(), step.changes.begin(), step.changes.end());
      }
    } catch (const postgres::ServerError& error) {
      code = error.sql_error().code;
      if (!code.starts_with("22") && !code.starts_with("23") && code != "P0001") throw;
    }
    require(code.empty() ? "the migration cannot keep the rows, and did not abort" : "");
    // New labels in a file of their own have stayed, and the history goes on from the old model.
    Diagnostics diagnostics;
    for (const ChangeList& step :
         plan_undo(postgres::dialect(), snapshot_, committed, {.all = true}, diagnostics).diff.steps)
      push_past_surroundings(step, model_);
    require_same(catalog(), before, "after an abort, the catalog");
    if (surroundings_) require(surroundings_->damage(model_));
    require(compare_rows(rows_, model_, {postgres::dialect(), filled_}));
    ++tally_.aborted;
  }

  void undo_and_redo(const Diff& diff) {
    std::vector<Change> changes;
    for (const ChangeList& step : diff.steps)
      changes.insert(changes.end(), step.changes.begin(), step.changes.end());
    Diagnostics diagnostics;
    Undo undo;
    const std::string refusal = error_of(
        [&] { undo = plan_undo(postgres::dialect(), snapshot_, changes, {.all = true}, diagnostics); });
    ++(refusal.empty() ? tally_.undone : tally_.undo_refused);
    // The way back may change keys and links at once, which the planner refuses in either direction.
    if (refusal.starts_with("cannot undo this: ")) return;
    require(refusal);
    for (const ChangeList& step : undo.diff.steps) sql_ += "--- its undo\n" + postgres::render(step);
    push(empty_, undo.diff);
    require_same(catalog_of(empty_), catalog_of_fresh(snapshot_, scratch_), "after an undo, the catalog");
    push(empty_, diff);
  }

  void store(const Diff& diff) {
    for (const ChangeList& step : diff.steps)
      stored_.push_back({"stored", parse_changes(format_changes(step), "stored")});
    snapshot_ = parse_snapshot(format_snapshot(diff.result), "schema.json");
    require(snapshot_ == diff.result ? "" : "the snapshot does not read back as it was written");
    require(replay(postgres::dialect(), stored_) == snapshot_
                ? ""
                : "the stored change lists do not lead to the snapshot");
  }

  Tally& tally_;
  Sabotage sabotage_;
  Server server_;
  TestDatabase filled_;
  TestDatabase empty_;
  TestDatabase scratch_;
  std::optional<Surroundings> surroundings_;
  bool has_stopped_ = false;
  Model model_;
  Rows rows_;
  SchemaSpec snapshot_;
  std::vector<StoredChanges> stored_;
  std::string earlier_sql_;
  std::string sql_;
};

std::string unchanged(std::string sql) { return sql; }

Tally play_histories(Server server, int steps) {
  Tally tally;
  for (int seed = setting("MB_PROPERTY_SEED", 1); tally.steps() < setting("MB_PROPERTY_STEPS", steps);
       ++seed) {
    play_and_shrink(seed, [&](const EditHistory& history, bool counts) {
      Tally ignored;
      return PostgresRun(counts ? tally : ignored, unchanged, server).play(history);
    });
  }
  const auto share = [&](int count) {
    return fmt::format("{} ({:.1f}%)", count, 100.0 * count / tally.steps());
  };
  fmt::print(
      "{} steps: {} migrated, {} of them online; {} refused before any SQL; {} aborted by their rows. {} "
      "more changed nothing. Of the migrations, {} had an external table beside them and {} a vector in "
      "them.\n",
      tally.steps(), share(tally.migrated), tally.online, share(tally.refused), share(tally.aborted),
      tally.unchanged, tally.with_external, tally.with_vectors);
  fmt::print(
      "{} had surroundings, and {} of those first stopped for an object that they named. {} were undone, and "
      "{} undos refused.\n",
      tally.surrounded, tally.stopped, tally.undone, tally.undo_refused);
  EXPECT_GT(tally.migrated, tally.steps() / 2);
  EXPECT_GT(tally.undone, 10 * tally.undo_refused);
  return tally;
}

TEST(MigrationProperty, RandomEditsKeepEveryRowOrAreRefused) {
  const Tally tally = play_histories(Server::postgres, 150);
  EXPECT_GT(tally.with_external, 0);
  EXPECT_GT(tally.stopped, 0);
}

TEST(MigrationProperty, SoDoThoseOfVectors) { EXPECT_GT(play_histories(Server::pglite, 40).with_vectors, 0); }

TEST(MigrationProperty, NoticesABrokenRenderer) {
  const std::vector<std::array<std::string, 3>> faults = {
      {"ON DELETE CASCADE", "ON DELETE SET DEFAULT", "differs"},
      {"RAISE EXCEPTION USING MESSAGE", "RAISE WARNING USING MESSAGE", "did not abort"},
      {"AS child WHERE (", "AS child WHERE false AND (", "expected"},
      {"'disable trigger %I'", "'enable trigger %I'", "expected"},
      {"'no force row level security'", "'force row level security'", "row-level security"},
      {"' collate ' ||", "NULL ||", "collation"},
      {"IF objects IS NOT NULL", "IF false", "is gone"},
      {"(tag + 4000)", "(tag + 4001)", "expected"}};
  for (const auto& [right, wrong, symptom] : faults) {
    Tally tally;
    std::string failure;
    for (int seed = 1; failure.empty() && seed <= 20; ++seed) {
      failure = PostgresRun(tally, [&, right = right, wrong = wrong](const std::string& sql) {
                  return replace_all(sql, right, wrong);
                }).play(random_history(seed));
    }
    EXPECT_THAT(failure.substr(0, failure.find("--- the migration")), HasSubstr(symptom)) << wrong;
  }
}

}  // namespace
}  // namespace mb::test
