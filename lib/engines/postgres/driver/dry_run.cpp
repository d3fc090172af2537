// Some statements cannot be tried in a transaction that never commits. A later failure that may come from
// their absence says nothing about the real push, so that file is reported as not tried, rather than as
// broken.

#include "engines/postgres/driver/dry_run.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "engines/postgres/driver/catalog_check.hpp"
#include "engines/postgres/driver/statements.hpp"
#include "support/files.hpp"
#include "support/interrupt.hpp"
#include "support/text.hpp"

namespace mb::postgres {
namespace {

// What a commit would check. They are set by name, since SET CONSTRAINTS ALL would hold for the next files
// too.
constexpr const char* check_deferred_sql = R"(
DO $$ DECLARE every text; deferred text; BEGIN
  SELECT string_agg(DISTINCT name, ','), string_agg(DISTINCT name, ',') FILTER (WHERE condeferred) INTO every, deferred
  FROM (SELECT format('%s.%I', connamespace::regnamespace, conname) AS name, bool_or(condeferred) AS condeferred
        FROM pg_catalog.pg_constraint WHERE has_schema_privilege(connamespace, 'USAGE')
        GROUP BY connamespace, conname HAVING bool_and(condeferrable)) c;
  IF every IS NOT NULL THEN EXECUTE 'SET CONSTRAINTS ' || every || ' IMMEDIATE'; END IF;
  IF deferred IS NOT NULL THEN EXECUTE 'SET CONSTRAINTS ' || deferred || ' DEFERRED'; END IF;
END $$;)";

// The sequences that this role may alter, each with the table that it numbers.
constexpr const char* sequences_sql = R"(
SELECT format('ALTER SEQUENCE %s.%I INCREMENT BY %s;', c.relnamespace::regnamespace, c.relname, s.seqincrement),
       lower(c.relname), lower(coalesce(t.relname, c.relname))
FROM pg_catalog.pg_sequence s JOIN pg_catalog.pg_class c ON c.oid = s.seqrelid
LEFT JOIN pg_catalog.pg_depend d ON d.classid = 'pg_catalog.pg_class'::regclass AND d.objid = c.oid
  AND d.refclassid = d.classid AND d.deptype IN ('a', 'i')
LEFT JOIN pg_catalog.pg_class t ON t.oid = d.refobjid
WHERE pg_has_role(c.relowner, 'USAGE') AND has_schema_privilege(c.relnamespace, 'USAGE') AND c.relpersistence <> 't')";

/// Whether `name` stands in the text as a whole word.
bool mentions(const std::string& text, const std::string& name) {
  if (name.empty()) return false;
  const auto in_word = [&](std::size_t at) {
    return at < text.size() &&
           (text[at] == '_' || (text[at] >= 'a' && text[at] <= 'z') || (text[at] >= '0' && text[at] <= '9'));
  };
  for (std::size_t at = text.find(name); at != std::string::npos; at = text.find(name, at + 1)) {
    if (!in_word(at - 1) && !in_word(at + name.size())) return true;
  }
  return false;
}

/// Statements that a real push would have run by now.
struct Absence {
  std::string file;
  /// In lower case.
  std::string sql;
  bool writes_rows = false;
  std::string index;

  bool explains(const SqlError& sql_error) const {
    const std::string& code = sql_error.code;
    if (code == "42601" || code == "55P03") return false;
    if (code.starts_with("22") || code.starts_with("23") || code.starts_with("P0")) {
      // A check that an index was built raises an exception that names it.
      return writes_rows || (code.starts_with("P0") && names_same_index(sql_error));
    }
    if (code == "42P10" || code == "42830") return mentions(sql, "unique");
    // Else the message has the name of what is missing, or in the way, between quotes.
    const std::vector<std::string> parts = split(lower_case(sql_error.message), '"');
    if (parts.size() < 3) return !mentions(sql, "concurrently") || code == "2BP01";
    return mentions(sql, parts[1].substr(parts[1].rfind('.') + 1));
  }

  bool names_same_index(const SqlError& sql_error) const {
    return !index.empty() && mentions(lower_case(sql_error.message), index);
  }
};

class DryRun {
 public:
  explicit DryRun(MigrationLock& migration_lock)
      : migration_lock_(migration_lock), connection_(migration_lock.connection()) {}

  /// Empty when all of it ran; else why not.
  std::string try_file(const Script& script, bool partly_run) {
    if (partly_run) return leave_out(script, "an earlier push has committed some of it");
    std::string untried;
    try {
      // Once only: to try again would be to sit on the locks of the files before this one.
      untried = try_parts(script);
    } catch (const StatementFailure& failure) {
      undo_file(script);
      const std::string reason = excuse(script, failure);
      if (reason.empty()) {
        throw Error({describe_failure(script, failure, "this was a dry run, so nothing was changed")});
      }
      return leave_out(script, fmt::format("line {} {}", script.where(failure.statement).line, reason));
    }
    earlier_label_ = earlier_label_ || std::ranges::any_of(script.statements, &Statement::adds_label);
    return untried;
  }

 private:
  std::string leave_out(const Script& script, std::string reason) {
    note_absence(script, script.statements);
    return reason;
  }

  void note_absence(const Script& script, std::span<const Statement> statements) {
    Absence& absence = absences_.emplace_back(Absence{fs::path(script.file).filename().string()});
    for (const Statement& statement : statements) {
      absence.sql += lower_case(statement.sql) + ";";
      if (statement.index) absence.index = lower_case(replace_all(statement.index->name, "\"", ""));
    }
    absence.writes_rows = !statements.empty() && !statements[0].concurrent && !statements[0].detach &&
                          std::ranges::any_of(std::array{"insert", "update", "delete", "merge", "copy",
                                                         "truncate", "call", "select", "drop", "type"},
                                              [&](const char* word) { return mentions(absence.sql, word); });
  }

  static std::string leaving_sql(const Script& script) {
    const bool prepares = std::ranges::any_of(script.statements, &Statement::prepares);
    return fmt::format("RELEASE mb_dry_run; {}", prepares ? "DEALLOCATE ALL" : "");
  }

  void undo_file(const Script& script) {
    if (connection_.in_transaction()) connection_.query("ROLLBACK TO mb_dry_run;" + leaving_sql(script));
  }

  /// Sends statements of our own, and blames a failure on the script's statement.
  Rows query(const std::string& sql, std::size_t statement) {
    try {
      return connection_.query(sql);
    } catch (const ServerError& error) {
      SqlError sql_error = error.sql_error();
      sql_error.position = 0;
      sql_error.context.clear();
      throw StatementFailure{std::move(sql_error), statement};
    }
  }

  std::string try_parts(const Script& script) {
    const std::size_t none = script.statements.size();
    query("SAVEPOINT mb_dry_run", none);
    protect_sequences(script);
    std::string untried;
    for (const Part& part : script.parts) {
      if (!part.alone) {
        run_part(migration_lock_, script, part);
      } else {
        for (const std::string& guard : script.statements[part.first].guards)
          query(join(settings_before(script, part.first), ";") + ";" + guard, part.first);
        const bool searched = look_for_duplicates(script, part.first);
        if (untried.empty()) {
          untried = fmt::format("line {} cannot run inside a transaction{}", script.where(part.first).line,
                                searched ? "; its rows have no duplicates" : "");
        }
        note_absence(script, std::span(script.statements).subspan(part.first, 1));
      }
      query(check_deferred_sql + reset_sql() + migration_lock_.settings_sql(), none);
    }
    query("CLOSE ALL; DISCARD TEMP;" + leaving_sql(script), none);
    return untried;
  }

  /// A rollback does not undo setval or nextval, unless the transaction has altered the sequence.
  void protect_sequences(const Script& script) {
    std::string text;
    for (const Statement& statement : script.statements) {
      if (statement.may_move_sequence) text += lower_case(statement.sql) + ";";
    }
    const auto moves = [&](const char* word) { return mentions(text, word); };
    if (!moves("insert") && !moves("copy") && !moves("setval") && !moves("nextval")) return;
    const Rows sequences = query(sequences_sql, script.statements.size());
    std::string sql;
    for (int row = 0; row < sequences.size(); ++row) {
      if (mentions(text, sequences.text(row, 1)) || mentions(text, sequences.text(row, 2)))
        sql += sequences.text(row, 0);
    }
    if (!sql.empty()) query(sql, script.statements.size());
  }

  /// Building the index here would stop all writes to its table; a query finds the same fault and stops none.
  bool look_for_duplicates(const Script& script, std::size_t statement) {
    const std::optional<IndexWork>& index = script.statements[statement].index;
    if (!index || index->unique_columns.empty()) return false;
    std::string sql;
    for (const std::string& setting : settings_before(script, statement)) sql += setting + ";";
    const std::string columns = join(index->unique_columns, ", ");
    const Rows rows = query(fmt::format("{0} SELECT concat_ws(', ', {1}) FROM {2} WHERE num_nulls({1}) = 0 "
                                        "GROUP BY {1} HAVING count(*) > 1 LIMIT 1",
                                        sql, columns, index->table),
                            statement);
    if (rows.size() == 0) return true;
    throw StatementFailure{{.code = "23505",
                            .message = fmt::format("could not create unique index {}", index->name),
                            .detail = fmt::format("Key ({})=({}) is duplicated.", columns, rows.text(0, 0))},
                           statement};
  }

  /// Why the failure may be the dry run's own doing, or empty when it is real.
  std::string excuse(const Script& script, const StatementFailure& failure) const {
    const std::string& code = failure.sql_error.code;
    if (interrupted() || failure.connection_lost() || code == collateral_change_code) return {};
    const auto others = std::ranges::count(script.statements, false, &Statement::sets_session) - 1;
    if (code == "55P04" && (earlier_label_ || !script.is_atomic())) {
      return "uses an enum label that must be committed first";
    }
    if ((code == "25001" || code == "2D000") && others == 0) return "cannot run inside a transaction";
    if (code == "53200") return "needs more locks than the server allows one transaction";
    const auto absent = std::ranges::find_if(
        absences_, [&](const Absence& absence) { return absence.explains(failure.sql_error); });
    if (absent == absences_.end()) return {};
    return fmt::format("may need {}, which was not tried ({})", absent->file, failure.sql_error.message);
  }

  MigrationLock& migration_lock_;
  Connection& connection_;
  std::vector<Absence> absences_;
  bool earlier_label_ = false;
};

}  // namespace

bool dry_run(MigrationLock& migration_lock, const HistoryTables& history,
             const std::vector<PendingFile>& pending, const std::function<void(const Pushed&)>& on_file) {
  Connection& connection = migration_lock.connection();
  const bool current = history.has_tables()
                           ? migration_lock.begin({}, stamp_sql) == history.stamp
                           : migration_lock.begin({}, has_log_sql) == (history.has_log ? "t" : "f");
  const std::vector<PendingFile> files = current ? pending : std::vector<PendingFile>();
  try {
    // A real push would make these first, and a file or the policy may name them.
    if (current && pending.at(0).migration != nullptr && !history.has_tables())
      connection.query(create_history_sql);
    DryRun attempt(migration_lock);
    for (const PendingFile& file : files) {
      const Clock::time_point start = Clock::now();
      std::string untried = attempt.try_file(*file.script, file.partly_run);
      on_file({file.migration, std::chrono::duration_cast<milliseconds>(Clock::now() - start),
               std::move(untried)});
    }
  } catch (...) {
    connection.roll_back();
    throw;
  }
  connection.roll_back();
  return current;
}

}  // namespace mb::postgres
