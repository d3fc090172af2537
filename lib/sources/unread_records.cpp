#include "sources/unread_records.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <span>

#include "model/naming.hpp"
#include "sources/scan_context.hpp"
#include "sources/text/tokens.hpp"

namespace mb {
namespace {

using namespace sources;

/// Whether the word stands where only a macro can, and one could hide a mark: as in `struct WORD Item {`,
/// `WORD(Item) {` and `using Item WORD =`. `head` is the text from the start of its statement to a `{` or
/// `=`.
bool may_hide_mark(std::span<const Token> head, std::size_t at) {
  const auto is_lower = [](char c) { return c >= 'a' && c <= 'z'; };
  const auto text = [&](std::size_t index) { return index < head.size() ? head[index].text : ""; };
  if (text(0) == "using") return at > 1;
  if (at == 0) return text(1) == "(" && std::ranges::none_of(text(0), is_lower);
  const bool is_followed =
      text(at + 1) == "(" || (at + 1 < head.size() && head[at + 1].is_word() && text(at + 1) != "final");
  return (text(at - 1) == "struct" || text(at - 1) == "class") && is_followed && text(at) != "alignas" &&
         !text(at).starts_with("__");
}

/// Returns the table that one of the words or strings names, or null.
const std::string* table_named(std::span<const Token> head, const TablesByName& tables) {
  for (const Token& token : head) {
    if (const auto found = tables.find(sql_name(token.unquoted())); found != tables.end())
      return &found->second;
  }
  return nullptr;
}

Location place_of(const Token& token, std::string_view text, std::string file) {
  const std::string_view before = text.substr(0, token.offset);
  return {std::move(file), static_cast<int>(std::ranges::count(before, '\n')) + 1,
          static_cast<int>(before.size() - before.rfind('\n'))};
}

/// Returns a header that the file needs and that no command finds, or an empty string.
std::string missing_header(const SourceFile& file, ScanContext& scan_context) {
  std::set<std::string> found;
  std::vector<std::string> missing;
  for (const auto& [flags, setup] : scan_context.graph.setups()) {
    scan_context.graph.load(*setup.header_search, {&file});
    for (const SourceFile* part : closure_of(*setup.header_search, {&file}, Follow::sure).files) {
      for (std::size_t index = 0; !part->library && index < part->includes().size(); ++index) {
        const Include& include = part->includes()[index];
        if (setup.header_search->target(*part, index) != nullptr) {
          found.insert(include.name);
        } else if (!include.is_conditional()) {
          missing.push_back(include.name);
        }
      }
    }
  }
  std::erase_if(missing, [&](const std::string& name) { return found.contains(name); });
  return missing.empty() ? "" : std::ranges::min(missing);
}

/// Returns false if no macro in the head could hide the mark of one of the tables.
bool report_head(std::span<const Token> head, const std::string& text, const SourceFile& file,
                 ScanContext& scan_context, const TablesByName& tables, Diagnostics& diagnostics) {
  const std::string name = scan_context.files.name(file);
  for (std::size_t at = 0; at < head.size(); ++at) {
    const Token& token = head[at];
    if (!token.is_word() || !may_hide_mark(head, at) ||
        scan_context.macros.find(hash_of(token.text)) != nullptr)
      continue;
    const std::string* table = table_named(head, tables);
    if (table == nullptr) continue;
    const std::string header = missing_header(file, scan_context);
    diagnostics.error(
        place_of(token, text, name),
        fmt::format("this may be the record of {}, which would be dropped: nothing defines the macro {}{}",
                    *table, token.text, header.empty() ? "" : fmt::format(", and '{}' is not found", header)),
        fmt::format("correct the -I or -D that gives it, or build first if its header is generated\n"
                    "if the macro marks no record, add {} to `exclude` in .mb/config.toml",
                    name));
    return true;
  }
  return false;
}

void report(const SourceFile& file, ScanContext& scan_context, const TablesByName& tables,
            Diagnostics& diagnostics) {
  const std::string text = scan_context.files.text_of(file);
  Lexer lexer(text);
  std::vector<Token> head;
  for (Token token = lexer.next(); token.kind != TokenKind::end; token = lexer.next()) {
    if (token.starts_line && token == "#") {
      while (lexer.next_on_line().kind != TokenKind::end) continue;
      continue;
    }
    const bool opens = token == "{" || token == "=" || token == ":";
    if (opens && report_head(head, text, file, scan_context, tables, diagnostics)) return;
    opens || token == ";" || token == "}" ? head.clear() : head.push_back(token);
  }
}

}  // namespace

void report_unread_records(const ScanRequest& request, const TablesByName& tables, Diagnostics& diagnostics) {
  // Setting `to_confirm`, even to nothing, makes the scan read the commands whatever the cache holds.
  ScanRequest whole = request;
  whole.to_confirm.emplace();
  ScanContext scan_context(whole);
  scan_context.begin();
  scan_context.load();
  FileList unmarked;
  for (const SourceFile& file : scan_context.files.all()) {
    if (file.inside && file.outline != nullptr && !file.marked) unmarked.push_back(&file);
  }
  for (const SourceFile* file : unmarked) report(*file, scan_context, tables, diagnostics);
}

}  // namespace mb
