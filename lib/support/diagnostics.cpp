#include "support/diagnostics.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace mb {
namespace {

bool is_error(const Diagnostic& diagnostic) { return diagnostic.severity == Severity::error; }

std::string summarize(const std::vector<Diagnostic>& diagnostics) {
  std::string text;
  const auto add_line = [&](const Location& where, std::string_view message) {
    text += where.file.empty() ? fmt::format("{}\n", message)
                               : fmt::format("{}: {}\n", to_string(where), message);
  };
  for (const Diagnostic& diagnostic : diagnostics) {
    add_line(diagnostic.where, diagnostic.message);
    for (const Remark& remark : diagnostic.remarks) add_line(remark.where, remark.message);
    if (!diagnostic.help.empty()) add_line({}, diagnostic.help);
  }
  if (!text.empty()) text.pop_back();
  return text;
}

}  // namespace

Error::Error(std::vector<Diagnostic> diagnostics, Exit exit)
    : std::runtime_error(summarize(diagnostics)), diagnostics_(std::move(diagnostics)), exit_(exit) {}

Error::Error(Location where, std::string message, std::string help, Exit exit)
    : Error({Diagnostic{std::move(where), std::move(message), std::move(help)}}, exit) {}

Diagnostic& Diagnostics::error(Location where, std::string message, std::string help) {
  return add({std::move(where), std::move(message), std::move(help)});
}

Diagnostic& Diagnostics::warning(Location where, std::string message, std::string help) {
  return add({std::move(where), std::move(message), std::move(help), {}, Severity::warning});
}

Diagnostic& Diagnostics::add(Diagnostic diagnostic) { return reported_.emplace_back(std::move(diagnostic)); }

void Diagnostics::forget_lines_in(const std::string& file) {
  for (Diagnostic& diagnostic : reported_) {
    if (diagnostic.where.file == file) diagnostic.where = {file};
  }
}

bool Diagnostics::failed() const { return std::ranges::any_of(reported_, is_error); }

void Diagnostics::throw_if_failed(Exit exit) {
  if (!failed()) return;
  std::vector<Diagnostic> errors;
  std::ranges::copy_if(reported_, std::back_inserter(errors), is_error);
  std::erase_if(reported_, is_error);
  throw Error(std::move(errors), exit);
}

std::string to_string(const Location& where) {
  if (where.line == 0) return where.file;
  if (where.column == 0) return fmt::format("{}:{}", where.file, where.line);
  return fmt::format("{}:{}:{}", where.file, where.line, where.column);
}

}  // namespace mb
