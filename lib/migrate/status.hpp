#pragma once

// Where each migration stands: the files against the database's history.

#include <string>
#include <string_view>
#include <vector>

#include "engine/driver.hpp"

namespace mb {

enum class State { applied, pending, failed, edited, missing };
std::string_view state_name(State state);

struct MigrationStatus {
  std::string version;
  /// Null when it is missing.
  const Migration* migration = nullptr;
  State state = State::pending;
  Revision revision;
  /// It waits, although a newer one is applied.
  bool late = false;
  /// Another tool applied it as it is, and mb has no checksum of that yet.
  bool foreign = false;
  /// What the name of its file ends in.
  std::string_view extension;

  bool waits() const { return state == State::pending || state == State::failed; }
  std::string file_name() const;
};

/// In the order of the files. `history` is what the driver last read. The result points into `migrations`.
std::vector<MigrationStatus> compare_with_history(Driver& driver, const History& history,
                                                  const std::vector<Migration>& migrations);

/// Why a push must not go on past this one, with the command that resolves it.
std::optional<Diagnostic> objection_to(const MigrationStatus& status, bool include_all);

}  // namespace mb
