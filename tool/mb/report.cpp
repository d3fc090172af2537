#include "report.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <set>

#include "support/encoding.hpp"
#include "support/text.hpp"

namespace mb {
namespace {

bool wants_colour() {
  const char* no_colour = std::getenv("NO_COLOR");
  const char* term = std::getenv("TERM");
  return ::isatty(STDERR_FILENO) != 0 && (no_colour == nullptr || *no_colour == '\0') &&
         (term == nullptr || std::string_view(term) != "dumb");
}

/// Control characters in a user's text could drive the terminal.
std::string printable(std::string_view text) {
  std::string shown = repair_utf8(text);
  std::ranges::replace_if(
      shown, [](char c) { return (c >= 0 && c < ' ' && c != '\n' && c != '\t') || c == 0x7F; }, ' ');
  return shown;
}

class Printer {
 public:
  explicit Printer(fs::path root) : root_(std::move(root)) {}

  /// From the working folder, which is where an editor or a shell will look for it.
  Location shown(Location where) const {
    std::error_code ignored;
    const fs::path path = (root_ / where.file).lexically_normal();
    const fs::path in_root = path.lexically_relative(root_);
    const bool inside = !in_root.empty() && *in_root.begin() != "..";
    if (!where.file.empty() && inside && fs::exists(path, ignored)) {
      where.file = path.lexically_proximate(fs::current_path(ignored)).string();
    }
    return where;
  }

  std::string text(const Diagnostic& diagnostic) {
    const bool error = diagnostic.severity == Severity::error;
    std::string out = entry(diagnostic.where, error ? paint("1;31", "error:") : paint("1;35", "warning:"),
                            diagnostic.message);
    for (const Remark& remark : diagnostic.remarks)
      out += entry(remark.where, paint("1;36", "note:"), remark.message);
    if (!diagnostic.help.empty()) {
      out += fmt::format("  {} {}\n", paint("1;32", "help:"),
                         replace_all(printable(diagnostic.help), "\n", "\n        "));
    }
    return out;
  }

 private:
  std::string paint(std::string_view code, std::string_view text) const {
    return colour_ ? fmt::format("\033[{}m{}\033[0m", code, text) : std::string(text);
  }

  std::string entry(const Location& where, const std::string& label, const std::string& message) {
    const std::string place = where.file.empty() ? "mb" : printable(to_string(shown(where)));
    return fmt::format("{} {} {}\n{}", paint("1", place + ":"), label, printable(message), excerpt(where));
  }

  std::string excerpt(const Location& where) {
    if (where.line <= 0) return {};
    const std::vector<std::string>& lines = lines_of(where.file);
    if (static_cast<std::size_t>(where.line) > lines.size()) return {};
    std::string_view line = lines[where.line - 1];
    if (line.ends_with('\r')) line.remove_suffix(1);

    // An entry or a generated header can have a line of any length.
    constexpr std::size_t reach = 100;
    const std::size_t at = std::min<std::size_t>(std::max(where.column, 1) - 1, line.size());
    const std::size_t cut = at > reach ? utf8_prefix(line, at - reach).size() : 0;
    const std::string before = (cut > 0 ? "..." : "") + printable(line.substr(cut, at - cut));
    const std::string_view after = utf8_prefix(line.substr(at), 2 * reach);
    std::string indent;
    for (const char c : before) {
      if ((static_cast<unsigned char>(c) & 0xC0U) != 0x80) indent += c == '\t' ? '\t' : ' ';
    }
    return fmt::format("{:>5} | {}{}{}\n{:>5} | {}{}\n", where.line, before, printable(after),
                       at + after.size() < line.size() ? "..." : "", "", indent, paint("1;32", "^"));
  }

  const std::vector<std::string>& lines_of(const std::string& file) {
    const auto [found, added] = lines_.try_emplace(file);
    try {
      std::error_code ignored;
      constexpr std::size_t max_quoted_bytes = std::size_t{32} << 20U;
      if (added && fs::is_regular_file(root_ / file, ignored)) {
        found->second = split(read_text(root_ / file, max_quoted_bytes), '\n');
      }
    } catch (const Error&) {  // NOLINT(bugprone-empty-catch): the message stands without its source line
    }
    return found->second;
  }

  fs::path root_;
  bool colour_ = wants_colour();
  std::map<std::string, std::vector<std::string>> lines_;
};

Json placed_message(const Location& where, const std::string& message) {
  const auto known = [](int number) { return number > 0 ? Json(number) : Json(); };
  return {{"file", where.file.empty() ? Json() : Json(where.file)},
          {"line", known(where.line)},
          {"column", known(where.column)},
          {"message", message}};
}

Json as_json(const Diagnostic& diagnostic, const Printer& printer) {
  Json json = placed_message(printer.shown(diagnostic.where), diagnostic.message);
  json["severity"] = diagnostic.severity == Severity::error ? "error" : "warning";
  json["help"] = diagnostic.help;
  if (!diagnostic.code.empty()) json["code"] = diagnostic.code;
  json["notes"] = Json::array();
  for (const Remark& remark : diagnostic.remarks) {
    json["notes"].push_back(placed_message(printer.shown(remark.where), remark.message));
  }
  return json;
}

}  // namespace

void report(const Invocation& invocation, Exit exit) {
  Printer printer(invocation.root);
  std::set<Diagnostic> seen;
  Json diagnostics = Json::array();
  for (const Diagnostic& diagnostic : invocation.diagnostics.all()) {
    if (!seen.insert(diagnostic).second) continue;
    if (invocation.json) {
      diagnostics.push_back(as_json(diagnostic, printer));
    } else {
      std::fputs(printer.text(diagnostic).c_str(), stderr);
    }
  }
  if (!invocation.json) return;
  const Json document = {{"version", 1},
                         {"exit_code", static_cast<int>(exit)},
                         {"diagnostics", diagnostics},
                         {"result", invocation.result}};
  std::puts(compact_json(document).c_str());
}

}  // namespace mb
