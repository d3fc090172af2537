#pragma once

// Only the compiler that wrote a precompiled header can load it, so a scan reads the header behind it.

#include <map>
#include <string>

#include "mb/diagnostic.hpp"
#include "sources/commands/flags.hpp"

namespace mb::sources {

class PrecompiledHeaders {
 public:
  /// Records that a command with these flags compiles `header` into `pch`. Both paths are absolute.
  void add(const std::string& pch, const std::string& header, const Flags& flags);

  /// Replaces each precompiled header that a command in `folder` loads with its source. Flags::opaque_pch
  /// stays set when that source cannot be found.
  Flags as_text(Flags flags, const std::string& folder) const;

 private:
  struct Origin {
    /// These are the command's forced includes, and then the file that it compiles.
    Words headers;
    std::map<std::string, std::string> macros;
    auto operator<=>(const Origin&) const = default;
  };

  const Origin* origin_of(const std::string& pch) const;
  const Origin* standing_in_for(const std::string& name, const Flags& flags, const std::string& folder) const;

  std::map<std::string, Origin> origins_;
};

/// Returns the error for a file that tests a macro which Flags::opaque_pch may define.
Diagnostic opaque_pch_error(const std::string& file, const Flags& flags, const std::string& command);

}  // namespace mb::sources
