#pragma once

// `check` remembers the inputs on which it last found no difference, as most commits change none of them.

#include <optional>

#include "project/project.hpp"
#include "sources/cache/folder.hpp"
#include "support/diagnostics.hpp"

namespace mb {

class CheckCache {
 public:
  /// `entries` is the text of a scan. With none, nothing is known or remembered.
  CheckCache(const std::vector<EngineProject>& projects, const std::string& entries);

  /// If so, it reports again the warnings that came with it.
  bool is_known(Diagnostics& diagnostics) const;
  void remember(const std::vector<Diagnostic>& warnings) const;

 private:
  std::optional<sources::CacheFolder> cache_;
  std::string key_;
};

}  // namespace mb
