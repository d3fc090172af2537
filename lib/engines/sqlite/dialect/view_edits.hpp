#pragma once

// The views that a migration drops, makes again or adds.
//
// A rename checks every view, and fails if one reads a view that is missing. So an old view stays until the
// tables have their new form, and the user's own views and triggers on it follow the renames with it.

#include <string>
#include <vector>

#include "engines/sqlite/dialect/lineage.hpp"
#include "engines/sqlite/dialect/migration_writer.hpp"

namespace mb::sqlite {

class ViewEdits {
 public:
  ViewEdits(const SchemaSpec& before, const SchemaSpec& after, const Lineage& lineage);

  /// Both give the stored names of old views.
  std::vector<std::string> remade() const;
  std::vector<std::string> dropped_for_good() const;

  /// Drops a view whose name a table takes, and puts an empty one in the place of a view that a rename may
  /// break.
  void clear_the_way(MigrationWriter& out) const;
  void replace(MigrationWriter& out) const;

 private:
  struct OldView {
    std::string stored;
    const Table* view = nullptr;
    bool returns = false;
    bool is_in_the_way = false;
    bool may_break = false;
  };

  const SchemaSpec& after_;
  const Lineage& lineage_;
  std::vector<OldView> old_views_;
};

}  // namespace mb::sqlite
