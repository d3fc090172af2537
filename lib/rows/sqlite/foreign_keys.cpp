#include "sqlite/foreign_keys.hpp"

#include <algorithm>
#include <map>

#include "dialect.hpp"
#include "sqlite/tokens.hpp"

namespace mb::rows::detail::sqlite {
namespace {

using Keys = std::vector<ForeignKey>;

/// Returns the quoted names, each between `before` and `after`, as in `NEW."a", NEW."b"`.
std::string each(const Names& names, const std::string& before = "", const char* after = "",
                 const char* separator = ", ") {
  std::string sql;
  for (const std::string& name : names)
    sql += (sql.empty() ? "" : separator) + before + quote_name(name) + after;
  return sql;
}

/// Selects the values in `rows` that the key's target lacks. The target's columns come first for their
/// collation, and `+` leaves the affinity to them too, as in SQLite's own check.
std::string dangling_values(const ForeignKey& key, const std::string& rows) {
  return "SELECT " + each(key.columns, "quote(child.", ")", " || ', ' || ") + " FROM " + rows +
         " AS child WHERE " + each(key.columns, "child.", " IS NOT NULL", " AND ") +
         " AND NOT EXISTS (SELECT 1 FROM " + quote_name(key.target) + " AS parent WHERE (" +
         each(key.target_columns, "parent.") + ") = (" + each(key.columns, "+child.") + "))";
}

/// Returns the keys that pass the test, apart from those with no target to look in.
template <class Test>
Keys keys_where(Session& session, const Test& test) {
  Keys keys;
  for (const std::string& table : table_names(session)) {
    for (ForeignKey& key : foreign_keys(session, table)) {
      if (test(key) && !column_names(session, key.target).empty()) keys.push_back(std::move(key));
    }
  }
  return keys;
}

/// Compares the dangling rows before and after `undo`. It reads the whole of each key's table.
std::optional<BrokenKey> compare_tables(Session& session, const Keys& keys, const char* undo) {
  std::vector<std::map<std::string, int>> counts;
  for (const ForeignKey& key : keys) {
    auto& dangling = counts.emplace_back();
    for (const auto& row : session.query(dangling_values(key, quote_name(key.table)))) ++dangling[row[0]];
  }
  session.query(undo);
  for (std::size_t at = 0; at < keys.size(); ++at) {
    if (counts[at].empty()) continue;
    for (const auto& row : session.query(dangling_values(keys[at], quote_name(keys[at].table))))
      --counts[at][row[0]];
    for (const auto& [values, added] : counts[at]) {
      if (added > 0) return BrokenKey{keys[at], values};
    }
  }
  return std::nullopt;
}

/// Why a value was noted, with the likeliest cause first.
enum class Change { written, removed, rewritten };

/// Temporary triggers note each value of the key that a statement touches, so that only those need a look.
class KeyLog {
 public:
  KeyLog(Session& session, const ForeignKey& key, std::size_t number)
      : session_(session), key_(key), name_("mb_key_" + std::to_string(number)) {
    session.query("CREATE TEMP TABLE " + name_ + " (mb_change, " + each(key.columns) + ")");
    const std::string own = each(key.columns, "NEW.");
    const std::string unchanged = "(" + own + ") IS (" + each(key.columns, "OLD.") + ")";
    note("AFTER INSERT", key.table, code(Change::written) + ", " + own);
    note("AFTER UPDATE OF " + each(key.columns), key.table,
         "iif(" + unchanged + ", " + code(Change::rewritten) + ", " + code(Change::written) + "), " + own);
    const std::string old = each(key.target_columns, "OLD.");
    const std::string referred =
        code(Change::removed) + ", " + old + " WHERE EXISTS (" + referring_rows(old) + ")";
    note("BEFORE DELETE", key.target, referred);
    note("BEFORE UPDATE", key.target,
         referred + " AND (" + old + ") IS NOT (" + each(key.target_columns, "NEW.") + ")");
  }

  /// Returns a value that was noted for this change, and now dangles.
  std::optional<BrokenKey> dangling(Change change) const {
    return first(dangling_values(key_, name_) + " AND mb_change = " + code(change) + " AND EXISTS (" +
                 referring_rows(each(key_.columns, "child.")) + ")");
  }

  /// RESTRICT refuses at once, even if a cascade would have removed the referring row later.
  std::optional<BrokenKey> restricted() const {
    if (!key_.restricts) return std::nullopt;
    return first("SELECT '' FROM " + name_ + " WHERE mb_change = " + code(Change::removed));
  }

  bool is_deferred() const { return key_.is_deferred; }

 private:
  static std::string code(Change change) { return std::to_string(static_cast<int>(change)); }

  std::string referring_rows(const std::string& values) const {
    return "SELECT 1 FROM " + quote_name(key_.table) + " AS referring WHERE (" + values + ") = (" +
           each(key_.columns, "referring.") + ")";
  }

  void note(const std::string& event, const std::string& table, const std::string& selection) {
    session_.query("CREATE TEMP TRIGGER " + name_ + "_" + std::to_string(++triggers_) + " " + event +
                   " ON main." + quote_name(table) + " BEGIN INSERT INTO " + name_ + " SELECT " + selection +
                   "; END");
  }

  std::optional<BrokenKey> first(const std::string& sql) const {
    const TextRows rows = session_.query(sql + " LIMIT 1");
    return rows.empty() ? std::nullopt : std::optional(BrokenKey{key_, rows[0][0]});
  }

  Session& session_;
  const ForeignKey& key_;
  std::string name_;
  int triggers_ = 0;
};

/// A deferred key may dangle until the commit, so it is the cause only if no other is.
std::optional<BrokenKey> likeliest(const std::vector<KeyLog>& logs) {
  for (const bool deferred : {false, true}) {
    for (const Change change : {Change::written, Change::removed, Change::rewritten}) {
      for (const KeyLog& log : logs) {
        if (log.is_deferred() != deferred) continue;
        if (auto found = log.dangling(change)) return found;
      }
    }
    for (const KeyLog& log : logs) {
      if (auto found = log.restricted()) return found;
    }
  }
  return std::nullopt;
}

/// While this lasts, no foreign key refuses a write. All that was done meanwhile is then undone.
class Trial {
 public:
  static constexpr const char* undo = "ROLLBACK TO mb_trial";

  explicit Trial(Session& session) : session_(session), is_nested_(session.in_transaction()) {}
  Trial(const Trial&) = delete;
  Trial& operator=(const Trial&) = delete;
  ~Trial() {
    // Turning the pragma off forgets the deferred violations, and the rollback then remembers the earlier
    // ones.
    const bool is_undone = succeeds("PRAGMA defer_foreign_keys = OFF") && is_nested_ && succeeds(undo) &&
                           succeeds("RELEASE mb_trial");
    if (!is_undone) succeeds("ROLLBACK");
  }

  void begin() {
    if (!is_nested_) session_.query("BEGIN IMMEDIATE");
    session_.query("SAVEPOINT mb_trial");
    session_.query("PRAGMA defer_foreign_keys = ON");
  }

 private:
  bool succeeds(const char* sql) const noexcept {
    return api.exec(session_.handle(), sql, nullptr, nullptr, nullptr) == SQLITE_OK;
  }

  Session& session_;
  bool is_nested_;
};

}  // namespace

std::optional<BrokenKey> key_broken_by(Session& session, sqlite3_stmt* statement) {
  const Names written = written_tables(session, statement);
  const Keys keys = keys_where(session, [&](const ForeignKey& key) {
    return std::ranges::any_of(written, [&](const std::string& table) {
      return same_name(table, key.table) || same_name(table, key.target);
    });
  });
  if (keys.size() == 1) return BrokenKey{keys[0], ""};
  Trial trial(session);
  trial.begin();
  std::vector<KeyLog> logs;
  for (const ForeignKey& key : keys) logs.emplace_back(session, key, logs.size());
  try {
    session.run(statement);
  } catch (const Failure&) {
    // A later row broke something else, which the first run did not reach.
    return std::nullopt;
  }
  if (auto found = likeliest(logs)) return found;
  // REPLACE deletes rows without firing a trigger.
  return compare_tables(session, keys, Trial::undo);
}

std::optional<BrokenKey> key_broken_at_commit(Session& session) {
  const bool defers_all = session.query("PRAGMA defer_foreign_keys").at(0).at(0) == "1";
  const Keys keys = keys_where(session, [&](const ForeignKey& key) { return defers_all || key.is_deferred; });
  if (keys.size() != 1) return compare_tables(session, keys, "ROLLBACK");
  session.query("ROLLBACK");
  return BrokenKey{keys[0], ""};
}

}  // namespace mb::rows::detail::sqlite
