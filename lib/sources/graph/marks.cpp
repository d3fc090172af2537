#include "sources/graph/marks.hpp"

#include <algorithm>

#include "sources/paths.hpp"

namespace mb::sources {
namespace {

const std::vector<Definition>& look_up(const std::unordered_map<Name, std::vector<Definition>>& table,
                                       Name name) {
  static const std::vector<Definition> none;
  const auto found = table.find(name);
  return found == table.end() ? none : found->second;
}

/// `-DA(x)=x` as the directive that it stands for.
std::string as_directive(const std::string& flag) {
  std::string text = flag.substr(2);
  if (const std::size_t equals = text.find('='); equals != std::string::npos) text[equals] = ' ';
  return "#define " + text;
}

/// A link's quoted includes are looked for beside the link, and not beside the file that it leads to.
bool includes_differ(SourceFiles& files, const std::string& link, const SourceFile& file) {
  return std::ranges::any_of(file.outline->includes, [&](const Include& include) {
    return include.form == Include::Form::quoted &&
           files.find(joined(folder_of(link), include.name)) !=
               files.find(joined(folder_of(file.path), include.name));
  });
}

}  // namespace

bool mentions_any(const Names& names, const NameSet& wanted) {
  if (wanted.size() < names.size()) {
    return std::ranges::any_of(wanted, [&](Name name) { return has_name(names, name); });
  }
  return std::ranges::any_of(names, [&](Name name) { return wanted.contains(name); });
}

const std::vector<Definition>& MacroTable::definitions(Name name) const {
  return look_up(definitions_, name);
}

const std::vector<Definition>& MacroTable::library_definitions(Name name) const {
  return look_up(library_definitions_, name);
}

const FileList& MacroTable::library_users(Name name) {
  const auto [users, added] = library_users_.try_emplace(name);
  if (added) {
    std::ranges::copy_if(libraries_, std::back_inserter(users->second),
                         [&](const SourceFile* file) { return has_name(file->outline->words, name); });
  }
  return users->second;
}

void MacroTable::add(const SourceFile* file, const Outline& outline) {
  const bool library = file != nullptr && file->library;
  if (library) libraries_.push_back(file);
  for (const Macro& macro : outline.macros) {
    const Name name = name_of(macro.name);
    (library ? library_definitions_ : definitions_)[name].push_back({file, &macro});
    if (!outline.brief) described_.push_back(&macro);
    if (file == nullptr && !macro.uses.empty()) of_commands.push_back(&macro);
    if (macro.marks) marking.insert(name);
  }
}

void MacroTable::update(SourceFiles& files, const IncludeGraph& graph) {
  for (const auto& [flags, setup] : graph.setups()) {
    for (const auto& [name, flag] : flags->macros) {
      if (seen_flags_.insert(flag).second)
        add(nullptr, command_macros_.emplace_back(outline_of(as_directive(flag))));
    }
  }
  for (const SourceFile& file : files.all()) {
    if (file.outline != nullptr && seen_files_.insert(&file)) add(&file, *file.outline);
  }
  library_users_.clear();
  add_users(marking);
}

void MacroTable::add_users(NameSet& macros) const {
  for (std::size_t known = 0; known != macros.size();) {
    known = macros.size();
    std::vector<std::string_view> names;
    for (const Macro* macro : described_) {
      if (macros.contains(name_of(macro->name))) names.push_back(macro->name);
    }
    const auto may_spell_one = [&](const std::string& piece) {
      return piece.size() > 1 && std::ranges::any_of(names, [&](std::string_view name) {
               return name.starts_with(piece) || name.ends_with(piece);
             });
    };
    for (const Macro* macro : described_) {
      if (mentions_any(macro->uses, macros) || std::ranges::any_of(macro->pasted, may_spell_one)) {
        macros.insert(name_of(macro->name));
      }
    }
  }
}

bool MacroTable::marks_libraries() const {
  return std::ranges::any_of(marking, [&](Name name) {
    return !library_definitions(name).empty() ||
           std::ranges::count(definitions(name), nullptr, &Definition::file) > 0;
  });
}

Names MacroTable::undefined_in(const SourceFile& file) const {
  Names undefined;
  for (const Declaration& found : file.outline->declarations) {
    if (!found.may_hide_mark) continue;
    std::ranges::copy_if(found.leading, std::back_inserter(undefined), [&](Name name) {
      return !definitions_.contains(name) && !library_definitions_.contains(name);
    });
  }
  sort_names(undefined);
  return undefined;
}

bool MacroTable::is_opaque(const SourceFile& file) const {
  return !file.library && std::ranges::any_of(file.outline->includes, [&](const Include& include) {
    if (include.form != Include::Form::computed) return false;
    // A hook such as `#include USER_CONFIG` is idle while nothing defines its macro.
    const Name macro = name_of(include.name);
    return !include.conditional || !definitions(macro).empty() || !library_definitions(macro).empty();
  });
}

void MacroTable::mark_instantiations(SourceFiles& files) const {
  NameSet templates;
  for (const SourceFile& file : files.all()) {
    if (!file.marked) continue;
    for (const Declaration& found : file.outline->declarations) {
      const bool generic = found.is_template || found.kind == Declaration::Kind::expansion;
      if (generic && (has_name(found.uses, name_of("mb")) || mentions_any(found.uses, marking))) {
        templates.insert(found.names.begin(), found.names.end());
      }
    }
  }
  if (templates.empty()) return;
  NameSet instantiating;
  for (const Macro* macro : described_) {
    if (macro->instantiates) instantiating.insert(name_of(macro->name));
  }
  add_users(instantiating);
  add_users(templates);
  for (SourceFile& file : files.all()) {
    if (file.outline == nullptr || file.marked) continue;
    file.marked = std::ranges::any_of(file.outline->declarations, [&](const Declaration& found) {
      return (found.kind == Declaration::Kind::instantiation || mentions_any(found.uses, instantiating)) &&
             mentions_any(found.uses, templates);
    });
  }
}

void MacroTable::classify(SourceFiles& files) const {
  for (SourceFile& file : files.all()) {
    if (file.outline == nullptr) continue;
    // A header that only defines the macros holds no record.
    const auto uses_mark = [&](const Declaration& found) { return mentions_any(found.uses, marking); };
    const auto is_foreign_mark = [&](Name name) {
      return has_name(file.outline->words, name) &&
             std::ranges::none_of(file.outline->macros, [&](const Macro& macro) {
               return name_of(macro.name) == name || has_name(macro.uses, name);
             });
    };
    file.marked = file.outline->marks || (mentions_any(file.outline->words, marking) &&
                                          (std::ranges::any_of(file.outline->declarations, uses_mark) ||
                                           std::ranges::any_of(marking, is_foreign_mark)));
    file.opaque = is_opaque(file);
    file.guard_shared =
        !file.library && file.outline->guard != 0 && definitions(file.outline->guard).size() > 1;
  }
  // Looking beside a link may follow more of them.
  for (std::size_t at = 0; at < files.links.size(); ++at) {
    const auto [link, file] = files.links[at];
    if (file->outline != nullptr && !file->library && includes_differ(files, link, *file))
      file->opaque = true;
  }
  mark_instantiations(files);
}

}  // namespace mb::sources
