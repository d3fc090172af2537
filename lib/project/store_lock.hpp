#pragma once

#include <string>
#include <utility>
#include <vector>

#include "project/project.hpp"

namespace mb {

/// An exclusive lock on a project's snapshots and migrations. Taking it finishes a write that was cut short,
/// so readers need it too. It is not re-entrant.
class StoreLock {
 public:
  explicit StoreLock(const Project& project);

  /// Writes all of these files, which are in the folders of the project's engines, or none of them.
  void write_together(const std::vector<std::pair<fs::path, std::string>>& files) const;

 private:
  fs::path store_;
  Descriptor lock_;
};

}  // namespace mb
