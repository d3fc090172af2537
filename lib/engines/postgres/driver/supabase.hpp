#pragma once

#include <string>
#include <vector>

#include "project/project.hpp"
#include "support/diagnostics.hpp"

namespace mb::postgres {

struct SupabaseSetup {
  /// As messages name them. A file that was there already is not listed.
  std::vector<std::string> adopted;
  /// Empty when the project had a policy file.
  std::string policy;
  /// What to tell the user, a line each.
  std::string summary;
};

/// Copies the migrations of `supabase/migrations` into the store, as hand-written ones under the same
/// versions, so that a database which has them needs nothing more. Writes a starter policy. It overwrites
/// nothing, and takes the StoreLock.
SupabaseSetup set_up_supabase(const EngineProject& project, Diagnostics& diagnostics);

}  // namespace mb::postgres
