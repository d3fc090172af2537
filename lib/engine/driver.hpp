#pragma once

// What status, push, baseline, repair and rollback need from a database. `lib/migrate` decides what to run,
// and a driver runs it.
//
// A driver works on whole migrations, so that each engine is free to batch statements, or to journal them
// where DDL has no transactions. It remembers the history that it last read. Each write takes the engine's
// lock and first checks that nobody else has changed that history, which is how many pushes at once apply
// each file once.

#include <chrono>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "engine/dialect.hpp"
#include "engine/migration.hpp"

namespace mb {

struct LockLimits {
  /// How long a statement may wait for a lock, and so hold up those behind it. Zero is for ever. By default
  /// it is the session's own setting, or 3 s when that has none.
  std::optional<std::chrono::milliseconds> lock_timeout;
  int lock_retries = 5;
  /// How long to wait for other pushes.
  std::chrono::milliseconds wait = std::chrono::minutes(15);
};

enum class ScriptKind {
  generated,     ///< a migration that mb wrote
  manual,        ///< a migration whose change list mb wrote, and whose SQL the user did
  hand_written,  ///< a migration with no change list
  policy,
  down_file,     ///< an undo that the user wrote
  planned_undo,  ///< an undo that mb wrote, which is in no file
};

/// A text to run, and what is known about it.
struct ScriptSource {
  ScriptKind kind = ScriptKind::hand_written;
  /// As messages name it.
  std::string file;
  std::string_view text;
  /// On an engine with no schemas, the schema whose tables have bare names when the script starts.
  std::string default_schema = "public";

  // The rest is for SQL that mb wrote. A driver stops it if it changes anything that its steps do not name.

  /// Gives the change lists, which a driver may not need. An undo may have several, with a COMMIT between
  /// their texts. It can be called once, and only within Driver::prepare.
  std::function<std::vector<ChangeList>()> read_steps;
  /// The objects that may change all the same, as messages name them.
  std::vector<std::string> allowed_changes;
  /// Such a change is only a warning, as in a replay from nothing.
  bool only_warns = false;
  /// The file in which the user can replace a planned undo.
  std::string down_file;
};

/// A script as one driver has read it. Only that driver can run it.
class PreparedScript {
 public:
  virtual ~PreparedScript() = default;
  virtual bool has_statements() const = 0;
};

/// A script that is to run.
struct PendingScript {
  const PreparedScript* script = nullptr;
  /// What to record for it. A policy has an empty version, and is not recorded.
  HistoryEntry entry;
  /// An earlier run has committed some of it, and this one goes on from there.
  bool partly_run = false;
};

/// What became of one script of a push.
struct Pushed {
  /// Null for the policy.
  const Migration* migration = nullptr;
  std::chrono::milliseconds duration{};
  /// Why a dry run could not try the file, or some of it.
  std::string untried;
};

class Driver {
 public:
  virtual ~Driver() = default;

  virtual const Dialect& dialect() const = 0;
  /// Where the history is kept, for messages: `mb.history`.
  virtual std::string history_name() const = 0;

  // Reading. None of these changes the database.

  virtual History read_history() = 0;
  /// The same; but where the role may not read it, this warns and gives nothing.
  virtual std::optional<History> read_history_if_permitted(Diagnostics& /*diagnostics*/) {
    return read_history();
  }
  /// What was stored for each version of the history that was last read.
  virtual std::map<std::string, StoredUndo> read_stored_undo() = 0;
  /// For those of `versions` that another tool applied, the statements that it stored, as one text. That
  /// text is empty when it stored none.
  virtual std::map<std::string, std::string> read_foreign_statements(
      const std::vector<std::string>& /*versions*/) {
    return {};
  }

  /// Throws, with every line at fault, for a text that could not run as it was meant.
  virtual std::unique_ptr<PreparedScript> prepare(ScriptSource source, Diagnostics& diagnostics) = 0;
  /// For a user's undo. Throws with Exit::blocked if it drops or empties a table or column that holds data,
  /// without consent; and has the script look again when it runs. Gives the names of `consent` that it has a
  /// use for in `used_names`.
  virtual void guard_data(PreparedScript& script, const Consent& consent,
                          std::set<std::string>& used_names) = 0;

  // Writing. Each takes the lock, and creates the history's tables if it needs them.

  /// Runs a migration or an undo, records the attempt, a failed one too, and gives how long it took. It does
  /// nothing, and gives nothing, if someone else has changed the history since it was read.
  virtual std::optional<std::chrono::milliseconds> apply(const PendingScript& pending) = 0;
  /// Runs a policy, all or nothing.
  virtual void apply_policy(const PreparedScript& script) = 0;
  /// Tries the scripts in order, and leaves the database as it was. Throws where a real push would fail.
  /// Gives false, with nothing tried, if someone else has changed the history since it was read.
  virtual bool dry_run(const std::vector<PendingScript>& scripts,
                       const std::function<void(const Pushed&)>& on_script) = 0;
  /// Writes, without running anything, the entries that `choose` gives for the history as it is under the
  /// lock. Read the history first.
  virtual void record(const std::function<std::vector<HistoryEntry>(const History&)>& choose) = 0;
};

}  // namespace mb
