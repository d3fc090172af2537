#pragma once

#include <optional>
#include <string>
#include <vector>

#include "engines/postgres/dialect/script.hpp"
#include "engines/postgres/driver/migration_lock.hpp"

namespace mb::postgres {

/// A statement that runs outside any transaction, so that no rollback tidies up after it. A concurrent build
/// that fails leaves an invalid index, which slows writes, and which IF NOT EXISTS would take for the real
/// one.
class NonTransactionalStatement {
 public:
  NonTransactionalStatement(MigrationLock& migration_lock, const Script& script, std::size_t statement,
                            std::string tag);

  /// After a run that was cut off: waits until the server is done with it, and says whether it took effect.
  /// Gives nothing when there is no telling.
  std::optional<bool> did_finish();
  /// Drops what a failed build of this index has left. True when the statement's effect is there already.
  bool prepare();
  void run();
  /// After run() has failed. It never throws.
  void clean_up();

 private:
  struct FoundIndex {
    /// Quoted and qualified.
    std::string name;
    bool is_ours = false;
    bool valid = false;
  };
  std::vector<FoundIndex> find_indexes() const;
  /// Whether the partition's detaching was begun; nothing when it is no partition of that table.
  std::optional<bool> is_half_detached() const;
  /// Runs `sql` in a transaction with the file's settings, and rolls that back.
  Rows look(const std::string& sql) const;
  bool has_effect(const std::vector<FoundIndex>& indexes) const;
  void drop(const FoundIndex& index) const;

  MigrationLock& migration_lock_;
  const Script& script_;
  std::size_t statement_;
  std::string tag_;
  const std::optional<IndexWork>& work_;
  std::vector<FoundIndex> before_;
};

}  // namespace mb::postgres
