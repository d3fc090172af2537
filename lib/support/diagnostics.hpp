#pragma once

#include <string>
#include <vector>

#include "mb/diagnostic.hpp"

namespace mb {

/// Collects problems, so that a stage can report one and go on, and one run shows them all.
class Diagnostics {
 public:
  /// The returned reference, which is for adding remarks, is valid until the next report.
  Diagnostic& error(Location where, std::string message, std::string help);
  Diagnostic& warning(Location where, std::string message, std::string help);
  Diagnostic& add(Diagnostic diagnostic);

  /// Drops the line numbers of the reports on a file, for when it has since been rewritten.
  void forget_lines_in(const std::string& file);

  bool failed() const;
  /// Ends a stage, by throwing if there are errors. They move into the exception, and the warnings stay.
  void throw_if_failed(Exit exit = Exit::failed);
  const std::vector<Diagnostic>& all() const { return reported_; }

 private:
  std::vector<Diagnostic> reported_;
};

/// Returns `file:line:col`, without the parts that are unknown.
std::string to_string(const Location& where);

}  // namespace mb
