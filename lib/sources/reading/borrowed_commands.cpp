#include "sources/reading/borrowed_commands.hpp"

#include <algorithm>

#include "sources/paths.hpp"
#include "sources/text/tokens.hpp"

namespace mb::sources {
namespace {

std::size_t shared_folders(std::string_view a, std::string_view b) {
  return static_cast<std::size_t>(std::count(a.begin(), std::ranges::mismatch(a, b).in1, '/'));
}

bool finds_includes(const SourceFile& file, const CompileSetup& setup, ScanContext& scan_context) {
  scan_context.load(file, setup);
  const FileList files = closure_of(*setup.header_search, setup.with_forced(&file), Follow::sure).files;
  if (std::ranges::count(setup.forced, nullptr) != 0) return false;
  return std::ranges::all_of(files, [&](const SourceFile* part) {
    for (std::size_t index = 0; !part->library && index < part->includes().size(); ++index) {
      if (!part->includes()[index].is_conditional() && setup.header_search->target(*part, index) == nullptr)
        return false;
    }
    return true;
  });
}

/// Guesses that the file defines the name if it follows a keyword that introduces one, or ends a typedef.
/// Clang then tests the guess.
bool seems_to_define(const SourceFile& file, const std::string& name, const SourceFiles& files) {
  if (std::ranges::count(file.outline->macros, name, &Macro::name) > 0) return true;
  if (!has_hash(file.outline->words, hash_of(name))) return false;
  const std::string text = splice_lines(files.text_of(file));
  Lexer lexer(text);
  bool is_introduced = false;
  bool is_typedef = false;
  for (Token token = lexer.next(), next = lexer.next(); token.kind != TokenKind::end;
       token = std::exchange(next, lexer.next())) {
    const bool ends_head =
        next == "{" || next == ":" || next == "=" || next == "final" || (next == ";" && is_typedef);
    if (token == name && is_introduced && ends_head) return true;
    constexpr std::array keywords = {"struct",  "class",     "union", "enum",     "using",
                                     "typedef", "constexpr", "const", "namespace"};
    is_introduced =
        (is_introduced && token != ";" && token != "{") || std::ranges::count(keywords, token.text) > 0;
    is_typedef = token == "typedef" || (is_typedef && token != ";");
  }
  return false;
}

}  // namespace

std::vector<BorrowedCommand> nearest_commands(const SourceFile& file, ScanContext& scan_context) {
  std::vector<BorrowedCommand> commands;
  std::map<const CompileSetup*, std::size_t> index;
  for (const CompileJob& job : scan_context.graph.jobs) {
    const auto [at, added] = index.try_emplace(job.setup, commands.size());
    if (added) commands.push_back({job.setup});
    // The file's own command is best, then a command that tried to include it, and then any C++ command.
    constexpr std::size_t rank = 10'000;
    const auto names_it = [&](const std::string& name) { return file.path.ends_with("/" + name); };
    const bool tried = added && std::ranges::any_of(job.setup->header_search->missing, names_it);
    const std::size_t nearness =
        job.source == &file ? 3 * rank
        : tried             ? 2 * rank
                            : (job.command->is_cpp ? rank : 1) + shared_folders(file.path, job.command->file);
    BorrowedCommand& borrowed = commands[at->second];
    if (nearness > borrowed.nearness) borrowed = {job.setup, job.command->text, nearness};
  }
  if (commands.empty())
    commands.push_back({&scan_context.graph.setup_for(*scan_context.build.default_flags), "c++"});
  std::ranges::sort(commands, [](const BorrowedCommand& a, const BorrowedCommand& b) {
    return std::tie(b.nearness, a.command) < std::tie(a.nearness, b.command);
  });

  // Flags under which the file's includes are not found are of no use, unless there are no others.
  std::vector<BorrowedCommand> usable;
  constexpr std::size_t max_fallbacks = 3;
  for (const BorrowedCommand& borrowed : commands) {
    if (usable.size() > max_fallbacks && borrowed.nearness < usable.front().nearness) break;
    if (finds_includes(file, *borrowed.setup, scan_context)) usable.push_back(borrowed);
  }
  if (usable.empty()) usable.push_back(commands.front());
  return usable;
}

FileList headers_that_define(const Words& names, ScanContext& scan_context) {
  FileList headers;
  for (const std::string& name : names) {
    FileList found;
    for (SourceFile& file : scan_context.files.all()) {
      if (!file.inside || file.outline == nullptr || kind_of(file.path) != FileKind::header) continue;
      // An edit to the code of any header could now change the result.
      file.is_parsed = true;
      if (seems_to_define(file, name, scan_context.files)) found.push_back(&file);
    }
    if (found.size() == 1 && std::ranges::count(headers, found[0]) == 0) headers.push_back(found[0]);
  }
  return headers;
}

FileList includers_of(const SourceFile& file, const CompileSetup& setup, ScanContext& scan_context) {
  FileList found;
  // NOLINTNEXTLINE(modernize-loop-convert): resolving an include can add files to the list
  for (std::size_t id = 0; id < scan_context.files.all().size(); ++id) {
    const SourceFile& other = scan_context.files.all()[id];
    for (std::size_t index = 0; other.inside && other.outline != nullptr && index < other.includes().size();
         ++index) {
      if (!other.includes()[index].is_conditional() && setup.header_search->target(other, index) == &file) {
        found.push_back(&other);
        break;
      }
    }
  }
  std::ranges::sort(found, {}, &SourceFile::path);
  constexpr std::size_t max_includers = 4;
  found.resize(std::min(found.size(), max_includers));
  return found;
}

}  // namespace mb::sources
