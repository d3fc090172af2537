#pragma once

// The errors and warnings that mb reports, and the exception that carries them.

#include <compare>
#include <stdexcept>
#include <string>
#include <vector>

namespace mb {

/// A place in a file. `file` is relative to the project root, or absolute; zero means unknown.
struct Location {
  std::string file;
  int line = 0;
  int column = 0;
  auto operator<=>(const Location&) const = default;
};

enum class Severity { warning, error };

/// Another place that takes part in a problem, such as the first of two clashing names.
struct Remark {
  Location where;
  std::string message;
  auto operator<=>(const Remark&) const = default;
};

struct Diagnostic {
  Location where;
  std::string message;
  /// The help says what to type next. It may run over several lines.
  std::string help;
  std::vector<Remark> remarks;
  Severity severity = Severity::error;
  /// A hazard has a stable code, such as `DROPS_COLUMN`. For any other diagnostic this is empty.
  std::string code;
  auto operator<=>(const Diagnostic&) const = default;
};

/// The exit codes of the `mb` command.
enum class Exit { done = 0, failed = 1, usage = 2, differs = 3, blocked = 4 };

/// What a stage throws when it cannot go on. It holds every problem that the stage found.
class Error : public std::runtime_error {
 public:
  explicit Error(std::vector<Diagnostic> diagnostics, Exit exit = Exit::failed);
  Error(Location where, std::string message, std::string help, Exit exit = Exit::failed);

  const std::vector<Diagnostic>& diagnostics() const { return diagnostics_; }
  Exit exit() const { return exit_; }

 private:
  std::vector<Diagnostic> diagnostics_;
  Exit exit_;
};

}  // namespace mb
