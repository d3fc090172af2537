#include "sources/graph/marked_files.hpp"

#include <algorithm>

#include "sources/paths.hpp"
#include "sources/text/mark_lines.hpp"

namespace mb::sources {
namespace {

/// A link's quoted includes are looked for beside the link, and not beside the file that it leads to.
bool includes_differ(SourceFiles& files, const std::string& link, const SourceFile& file) {
  return std::ranges::any_of(file.includes(), [&](const Include& include) {
    return include.form == Include::Form::quoted &&
           files.find(joined(folder_of(link), include.name)) !=
               files.find(joined(folder_of(file.path), include.name));
  });
}

void check_guard(SourceFile& file, const MacroTable& macros) {
  const Definitions* all =
      file.library || file.outline->guard == 0 ? nullptr : macros.find(file.outline->guard);
  if (all == nullptr) return;
  file.guard_shared = all->in_project.size() + all->in_flags.size() > 1;
  file.guard_undefined = std::ranges::any_of(
      all->in_project, [](const Definition& found) { return found.macro->action != Macro::Action::define; });
}

std::set<std::string> headers_spelled_by(const Include& include, const MacroTable& macros) {
  std::set<std::string> headers = {include.name};
  for (const Hash macro : macros.expansions_of(include.words))
    macros.find(macro)->for_each([&](const Definition& found) { headers.insert(found.macro->header); });
  headers.erase("");
  return headers;
}

}  // namespace

bool expand_computed_includes(SourceFiles& files, IncludeGraph& graph, const MacroTable& macros) {
  bool grew = false;
  for (SourceFile& file : files.all()) {
    if (file.outline == nullptr || file.library ||
        std::ranges::count(file.outline->includes, Include::Form::computed, &Include::form) == 0) {
      continue;
    }
    std::vector<Include> includes;
    for (const Include& include : file.outline->includes) {
      includes.push_back(include);
      if (include.form != Include::Form::computed) continue;
      for (const std::string& header : headers_spelled_by(include, macros)) {
        Include& candidate = includes.emplace_back(include);
        candidate.name = header;
        candidate.form = Include::Form::quoted;
      }
    }
    if (includes.size() == file.includes().size()) continue;
    file.expanded_includes = std::move(includes);
    graph.forget(file);
    grew = true;
  }
  return grew;
}

bool marks_libraries(const MacroTable& macros) {
  return std::ranges::any_of(macros.marking, [&](Hash name) {
    const Definitions& all = *macros.find(name);
    return !all.in_libraries.empty() || !all.in_flags.empty();
  });
}

HashSet find_marked_files(SourceFiles& files, const MacroTable& macros) {
  HashSet templates;
  for (SourceFile& file : files.all()) {
    if (file.outline == nullptr) continue;
    check_guard(file, macros);
    file.marked = file.outline->marks || mentions_any(file.outline->words, macros.marking);
    if (!file.marked) continue;
    MarkLines found = find_mark_lines(files.text_of(file), macros.marking, nullptr);
    file.mark_lines = std::move(found.lines);
    templates.insert(found.templates.begin(), found.templates.end());
  }
  macros.add_users(templates);
  for (SourceFile& file : files.all()) {
    if (file.outline == nullptr || templates.empty()) continue;
    const Outline& outline = *file.outline;
    const bool by_macro =
        mentions_any(outline.words, macros.instantiating) && mentions_any(outline.words, templates);
    if (!by_macro && !mentions_any(outline.instantiated, templates)) continue;
    file.marked = true;
    file.mark_lines = find_mark_lines(files.text_of(file), macros.marking, &macros.instantiating).lines;
  }
  // Resolving the includes beside a link may add more links to the list.
  for (std::size_t at = 0; at < files.links.size(); ++at) {
    const auto [link, file] = files.links[at];
    if (file->outline != nullptr && !file->library && includes_differ(files, link, *file))
      file->depends_on_link = true;
  }
  return templates;
}

}  // namespace mb::sources
