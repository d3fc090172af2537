#include "sources/meaning/disguises.hpp"

#include <algorithm>

#include "sources/text/heads.hpp"

namespace mb::sources {

Disguises::Disguises(const MacroTable& macros, const IncludeGraph& graph) : macros_(macros), graph_(graph) {
  for (const Macro* macro : macros.described()) {
    if (macro->punctuates) punctuating_.push_back(name_of(macro->name));
  }
  sort_names(punctuating_);
}

std::vector<Definition> Disguises::disguising(const Declaration& found) const {
  std::vector<Definition> all;
  if (found.kind == Declaration::Kind::expansion || found.is_operator) return all;
  const auto add = [&](Name name, auto applies) {
    std::ranges::copy_if(macros_.definitions(name), std::back_inserter(all),
                         [&](const Definition& one) { return !one.macro->undefines && applies(*one.macro); });
  };
  for (const Name name : punctuating_) {
    if (has_name(found.uses, name)) add(name, [](const Macro& macro) { return macro.punctuates; });
  }
  // In `struct Box FINAL`, both words are among the names already.
  const bool lacks_a_name = found.is_unscoped || std::ranges::none_of(found.names, [&](Name name) {
                              return macros_.definitions(name).empty();
                            });
  for (const Name name : found.names)
    add(name, [&](const Macro& macro) { return macro.has_parameters || (lacks_a_name && !macro.is_atom); });
  return all;
}

NameSet Disguises::guesses_for(const Declaration& found) const {
  if (disguising(found).empty()) return {};
  NameSet words;
  for (Names pending = found.names; !pending.empty();) {
    const Name name = pending.back();
    pending.pop_back();
    if (!words.insert(name).second) continue;
    for (const Definition& definition : macros_.definitions(name))
      pending.insert(pending.end(), definition.macro->uses.begin(), definition.macro->uses.end());
  }
  words.insert(found.uses.begin(), found.uses.end());
  std::erase_if(words, [&](Name word) {
    return has_name(found.names, word) || has_name(found.around, word) || is_keyword(word);
  });
  return words;
}

bool Disguises::is_disguised(const SourceFile& file, const Declaration& found) {
  return std::ranges::any_of(disguising(found), [&](const Definition& one) {
    return one.file == nullptr || one.file == &file || included_by(file).contains(one.file);
  });
}

/// Under any command's search path.
const FileSet& Disguises::included_by(const SourceFile& file) {
  const auto [known, added] = included_.try_emplace(&file);
  if (!added) return known->second;
  std::set<View*> views;
  FileList pending = {&file};
  for (const auto& [flags, setup] : graph_.setups()) {
    views.insert(setup.view);
    pending.insert(pending.end(), setup.forced.begin(), setup.forced.end());
  }
  while (!pending.empty()) {
    const SourceFile* part = pending.back();
    pending.pop_back();
    if (part == nullptr || part->outline == nullptr || part->library || !known->second.insert(part)) continue;
    for (std::size_t index = 0; index < part->outline->includes.size(); ++index) {
      for (View* view : views) pending.push_back(view->target(*part, index));
    }
  }
  return known->second;
}

}  // namespace mb::sources
