#pragma once

#include <optional>
#include <string>

#include "harness/catalog.hpp"
#include "harness/missing_features.hpp"
#include "harness/sqlite_database.hpp"

namespace mb::test {

/// Where an Edit reads otherwise on SQLite. A member that is set takes the place of the Edit's own. For SQL
/// in an attribute, the records use `mb::on_engine`.
struct OnSqlite {
  /// `generate` must refuse the records for this feature, and the edit goes no further.
  std::optional<Missing> lacks;
  std::optional<std::string> rows;
  std::optional<Words> blocked;
  std::optional<Words> warns;
  /// The Edit's own `sql` is PostgreSQL's, and never applies.
  Words sql;
  std::optional<std::string> aborts;
  std::optional<std::string> mend;
  std::optional<std::string> query;
  std::optional<std::string> expect;
  std::optional<std::string> undone_query;
  std::optional<std::string> undone_expect;
  std::optional<std::string> undo_aborts;
};

/// One edit of a model whose database holds rows. In the C++, `Id` is a 64-bit integer, and the usual
/// standard headers and `mb::Ref` are at hand.
struct Edit {
  std::string before;
  /// SQL that fills the database.
  std::string rows;
  std::string after;
  /// With no flags, `generate` exits with 4 and says all of these.
  Words blocked;
  Words flags;
  /// What `generate` then says. With none and no `blocked`, it must not warn.
  Words warns;
  /// What the new files hold, in this order.
  Words sql;
  /// SQLite never needs more than one.
  std::size_t files = 1;
  /// The push fails with these words, and changes nothing.
  std::string aborts;
  /// Run after that, so that a second push succeeds.
  std::string mend;
  /// SQL whose last statement gives `expect`, as in `1|ann; 2|NULL`.
  std::string query;
  std::string expect;
  /// Likewise, after the edit is undone.
  std::string undone_query;
  std::string undone_expect;
  /// The rows cannot go back, so the undo fails with these words. It is still tried on an empty database.
  std::string undo_aborts;
  std::string config_before;
  std::string config_after;
  OnSqlite sqlite;
};

/// Carries it out with the real `mb`, on a PostgreSQL server and on a SQLite file. Beyond what the Edit asks
/// for, the catalog must equal that of a database made fresh from the new model, a replay from empty must
/// give the same, and a further `generate` must write nothing. An undo must end with the old catalog. On
/// PostgreSQL,
/// `--online` must end with the same rows and catalog.
void verify(const Edit& edit);

/// `generate` exits with `code` and says all the phrases, whatever the consent, and writes nothing.
void verify_refused(const std::string& before, const std::string& after, int code, const Words& phrases,
                    const std::optional<Words>& sqlite_phrases = std::nullopt);

/// The names of the engines that scenarios run on. MB_TEST_ENGINE narrows them to one.
Words scenario_engines();
/// Writes a config with that one engine, and these other settings.
void set_engine(const Workspace& workspace, const std::string& engine, const std::string& config = {});

/// Puts the aliases and headers that an Edit may rely on before the records, on one line.
void set_records(const Workspace& workspace, const std::string& records);

}  // namespace mb::test
