#include "sources/unread_records.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "model/naming.hpp"
#include "sources/survey.hpp"
#include "sources/text/heads.hpp"
#include "support/encoding.hpp"

namespace mb {
namespace {

using namespace sources;

/// The table that the macro's arguments, the rest of its head or the word before it name; or null.
const std::string* table_named(Token before, Lexer after, const TablesByName& tables) {
  constexpr int max_head = 32;
  Token token = before;
  for (int count = 0; count < max_head; ++count, token = after.next()) {
    if (count > 0 && (token.kind == TokenKind::end || is_any(token, {"{", ";", "=", ":"}))) break;
    const bool is_quoted = token.text.size() > 2 && token.text.starts_with('"');
    if (!token.is_word() && !is_quoted) continue;
    const auto found =
        tables.find(sql_name(is_quoted ? token.text.substr(1, token.text.size() - 2) : token.text));
    if (found != tables.end()) return &found->second;
  }
  return nullptr;
}

Location place_of(const Token& token, std::string_view text, std::string file) {
  const std::string_view before = text.substr(0, static_cast<std::size_t>(token.text.data() - text.data()));
  return {std::move(file), static_cast<int>(std::ranges::count(before, '\n')) + 1,
          static_cast<int>(before.size() - before.rfind('\n'))};
}

/// One that the file needs and that no command finds; or empty.
std::string missing_header(const SourceFile& file, const IncludeGraph& graph) {
  std::set<std::string> found;
  std::vector<std::string> missing;
  for (const auto& [flags, setup] : graph.setups()) {
    for (const SourceFile* part : closure_of(*setup.view, {&file}, Follow::sure).files) {
      for (std::size_t index = 0; !part->library && index < part->outline->includes.size(); ++index) {
        const Include& include = part->outline->includes[index];
        if (setup.view->target(*part, index) != nullptr) {
          found.insert(include.name);
        } else if (!include.conditional && include.form != Include::Form::computed) {
          missing.push_back(include.name);
        }
      }
    }
  }
  std::erase_if(missing, [&](const std::string& name) { return found.contains(name); });
  return missing.empty() ? "" : std::ranges::min(missing);
}

void report(const SourceFile& file, Survey& survey, const TablesByName& tables, Diagnostics& diagnostics) {
  const sources::Names undefined = survey.macros.undefined_in(file);
  if (undefined.empty()) return;
  const std::string name = survey.files.name(file);
  const std::string text = decode_text(read_bytes(file.path, max_source_bytes), name);
  Lexer lexer(text);
  for (Token before, token = lexer.next(); token.kind != TokenKind::end;
       before = std::exchange(token, lexer.next())) {
    if (!token.is_word() || !has_name(undefined, name_of(token.text))) continue;
    const std::string* table = table_named(before, lexer, tables);
    if (table == nullptr) continue;
    const std::string header = missing_header(file, survey.graph);
    diagnostics.error(
        place_of(token, text, name),
        fmt::format("this may be the record of {}, which would be dropped: nothing defines the macro {}{}",
                    *table, token.text, header.empty() ? "" : fmt::format(", and '{}' is not found", header)),
        fmt::format("correct the -I or -D that gives it, or build first if its header is generated\n"
                    "if the macro marks no record, add {} to `exclude` in .mb/config.toml",
                    name));
    return;
  }
}

}  // namespace

void report_unread_records(const ScanRequest& request, const TablesByName& tables, Diagnostics& diagnostics) {
  Survey survey(request);
  survey.begin();
  survey.load();
  FileList unmarked;
  for (const SourceFile& file : survey.files.all()) {
    if (file.inside && file.outline != nullptr && !file.marked) unmarked.push_back(&file);
  }
  for (const SourceFile* file : unmarked) report(*file, survey, tables, diagnostics);
}

}  // namespace mb
