#pragma once

#include <algorithm>
#include <string>
#include <vector>

#include "engine/driver.hpp"
#include "engines/sqlite/dialect/script.hpp"

namespace mb::sqlite {

struct SqliteScript final : PreparedScript {
  Script script;
  /// Its `text` and `read_steps` are not kept.
  ScriptSource source;
  /// For SQL that mb wrote, what it does. It stays empty for a script that only adds.
  std::vector<Change> changes;
  /// For a user's undo, the data that it may drop.
  std::optional<Consent> consent;

  bool has_statements() const override {
    return std::ranges::any_of(script.statements, [](const Statement& one) { return !one.skipped; });
  }
  /// Whether mb wrote its SQL.
  bool is_generated() const {
    return source.kind == ScriptKind::generated || source.kind == ScriptKind::planned_undo;
  }
};

}  // namespace mb::sqlite
