#pragma once

// Clang's errors, each with its place in the unit, so that one which comes after a record need not spoil it.

#include <clang/Frontend/CompilerInstance.h>

#include "scan/driver/parse_context.hpp"

namespace mb::scan {

struct ClangError {
  Diagnostic diagnostic;
  /// The location is invalid for an error about the whole unit.
  clang::SourceLocation where;
  /// For an error inside a template, this is the code that instantiated it. Otherwise it equals `where`.
  clang::SourceLocation cause;
  /// This is the name that Clang could not find, if that is the error.
  std::string undeclared;
  bool is_missing_header = false;
  /// The missing header is of a kind that defines no macro, so it matters only where more errors follow.
  bool is_harmless = false;
  /// The unit has included a header of `mb export cpp` by now, which a scan never reads. The error may come
  /// from that, so it counts only within a declaration that a record uses.
  bool follows_generated = false;
};

class ErrorLog final : public clang::DiagnosticConsumer {
 public:
  explicit ErrorLog(ParseContext& parse_context) : parse_context_(parse_context) {}

  /// Logs each missing header and goes on. To Clang that is fatal, and it would instantiate no more
  /// templates.
  void watch(clang::CompilerInstance& compiler);
  void HandleDiagnostic(clang::DiagnosticsEngine::Level level, const clang::Diagnostic& found) override;

  /// Returns the errors that affect the code up to `end`.
  std::vector<const ClangError*> up_to(clang::SourceLocation end) const;

  /// The errors are in the order in which they were found.
  std::vector<ClangError> errors;

 private:
  class MissingHeaders;

  Location locate(clang::SourceLocation where) const;

  ParseContext& parse_context_;
  clang::CompilerInstance* compiler_ = nullptr;
  bool takes_notes_ = false;
  bool lacks_generated_ = false;
};

}  // namespace mb::scan
