#pragma once

#include <string>
#include <vector>

#include "mb/diagnostic.hpp"

namespace mb {

/// Collects problems, so that a stage can report one and go on, and one run shows them all.
class Diagnostics {
 public:
  /// The reference, for adding remarks, lasts until the next report.
  Diagnostic& error(Location where, std::string message, std::string help);
  Diagnostic& warning(Location where, std::string message, std::string help);
  Diagnostic& add(Diagnostic diagnostic);

  /// For a file that has been rewritten since it was reported on.
  void forget_lines_in(const std::string& file);

  bool failed() const;
  /// Ends a stage. The errors leave in the exception; the warnings stay.
  void throw_if_failed(Exit exit = Exit::failed);
  const std::vector<Diagnostic>& all() const { return reported_; }

 private:
  std::vector<Diagnostic> reported_;
};

/// `file:line:col`, less the parts that are unknown.
std::string to_string(const Location& where);

}  // namespace mb
