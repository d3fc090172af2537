#pragma once

// Clang's errors, each with its place in the unit, so that one which comes after a record need not spoil it.

#include <clang/Frontend/CompilerInstance.h>

#include "scan/driver/parse_context.hpp"

namespace mb::scan {

struct ClangError {
  Diagnostic diagnostic;
  /// Invalid for an error about the whole unit.
  clang::SourceLocation where;
  /// Differs from `where` inside a template, which is blamed on the code that instantiated it.
  clang::SourceLocation cause;
  /// The name that Clang could not find, if that is the error.
  std::string undeclared;
  bool is_missing_header = false;
  /// That header is of a kind that defines no macro, so it matters only where more errors follow.
  bool is_harmless = false;
};

class ErrorLog final : public clang::DiagnosticConsumer {
 public:
  explicit ErrorLog(ParseContext& parse_context) : parse_context_(parse_context) {}

  /// Logs each missing header and goes on. To Clang that is fatal, and it would instantiate no more
  /// templates.
  void watch(clang::CompilerInstance& compiler);
  void HandleDiagnostic(clang::DiagnosticsEngine::Level level, const clang::Diagnostic& found) override;

  /// The errors that stand in the way of the code up to `end`.
  std::vector<const ClangError*> up_to(clang::SourceLocation end) const;

  /// In the order in which they were found.
  std::vector<ClangError> errors;

 private:
  class MissingHeaders;

  Location locate(clang::SourceLocation where) const;

  ParseContext& parse_context_;
  clang::CompilerInstance* compiler_ = nullptr;
  bool takes_notes_ = false;
};

}  // namespace mb::scan
