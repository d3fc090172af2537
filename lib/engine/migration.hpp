#pragma once

// Migrations, and what a database remembers of them, as plain values. They may come from a folder or from a
// program's memory: nothing here refers to a file on disk.

#include <cstdint>
#include <map>
#include <optional>
#include <string>

namespace mb {

struct TextFile {
  /// As messages name it: `.mb/supabase/migrations/<version>_<name>.sql`.
  std::string path;
  std::string text;
};

struct Migration {
  std::string version;
  std::string name;
  /// As messages name it.
  std::string path;
  std::string text;
  /// The script_checksum() of `text`.
  std::string checksum;
  /// Its change list. A migration that the user wrote has none.
  std::optional<TextFile> changes;
  /// The undo that the user wrote for it.
  std::optional<std::string> down_sql;

  std::string file_name() const { return path.substr(path.rfind('/') + 1); }
  bool is_generated() const { return changes.has_value(); }
};

/// What the database knows of one version.
struct Revision {
  std::string name;
  bool applied = false;
  /// The checksum of the file as it was applied. It is empty when another tool applied it, and mb has not
  /// seen it since.
  std::string checksum;
  /// What the latest attempt was, and how it ended; both are empty when mb has made none. `outcome` is
  /// `applied`, `reverted`, `failed`, `interrupted` or `started`.
  std::string action;
  std::string outcome;
  /// RFC 3339, in UTC.
  std::string time;
  std::optional<std::int64_t> duration_ms;
  std::string error;
  /// Whether an unfinished attempt has left some of its statements committed, or may have.
  bool partly_run = false;

  bool is_unfinished() const { return !outcome.empty() && outcome != "applied" && outcome != "reverted"; }
  bool operator==(const Revision&) const = default;
};

/// The revisions by version.
using History = std::map<std::string, Revision>;

/// What was stored, when a version was applied, for undoing it.
struct StoredUndo {
  std::optional<std::string> changes;
  std::optional<std::string> down_sql;
};

/// What is to be written to the history for one version.
struct HistoryEntry {
  std::string version;
  std::string name;
  /// `push`, `rollback`, `baseline`, `repair`, or `adopt` for a version that another tool applied.
  std::string action;
  /// The file that success leaves applied, with its checksum and undo. Null where success reverts the
  /// version.
  const Migration* migration = nullptr;
};

inline HistoryEntry entry_for(const Migration& migration, std::string action) {
  return {migration.version, migration.name, std::move(action), &migration};
}

}  // namespace mb
