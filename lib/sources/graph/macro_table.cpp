#include "sources/graph/macro_table.hpp"

#include <algorithm>

namespace mb::sources {
namespace {

/// Turns a flag such as `-DA(x)=x` into the directive that it stands for.
std::string as_directive(const std::string& flag) {
  std::string text = flag.substr(2);
  if (const std::size_t equals = text.find('='); equals != std::string::npos) text[equals] = ' ';
  return "#define " + text;
}

bool is_number(std::string_view text) {
  return text.find_first_not_of("0123456789") == std::string_view::npos;
}

}  // namespace

const Definitions* MacroTable::find(Hash name) const {
  const auto found = definitions_.find(name);
  return found == definitions_.end() ? nullptr : &found->second;
}

void MacroTable::add(const SourceFile* file, const Outline& outline) {
  if (file != nullptr && !file->library) tested.insert(outline.switches.begin(), outline.switches.end());
  for (const Macro& macro : outline.macros) {
    const Hash name = hash_of(macro.name);
    Definitions& all = definitions_[name];
    (file == nullptr ? all.in_flags
     : file->library ? all.in_libraries
                     : all.in_project)
        .push_back({file, &macro});
    if (outline.brief) continue;
    own_.push_back(&macro);
    if (macro.marks) marking.insert(name);
    if (macro.instantiates) instantiating.insert(name);
  }
}

void MacroTable::update(SourceFiles& files, const IncludeGraph& graph) {
  for (const auto& [flags, setup] : graph.setups()) {
    for (const auto& [name, flag] : flags->macros) {
      if (seen_flags_.insert(flag).second)
        add(nullptr, flag_outlines_.emplace_back(outline_of(as_directive(flag))));
    }
  }
  for (const SourceFile& file : files.all()) {
    if (file.outline != nullptr && seen_files_.insert(&file)) add(&file, *file.outline);
  }
  add_users(marking);
  add_users(instantiating);
}

void MacroTable::add_users(HashSet& words) const {
  for (std::size_t known = 0; known != words.size();) {
    known = words.size();
    std::vector<std::string_view> names;
    for (const Macro* macro : own_) {
      if (words.contains(hash_of(macro->name))) names.push_back(macro->name);
    }
    const auto may_spell_one = [&](const std::string& piece) {
      return piece.size() > 1 && std::ranges::any_of(names, [&](std::string_view name) {
               return name.starts_with(piece) || name.ends_with(piece);
             });
    };
    for (const Macro* macro : own_) {
      if (mentions_any(macro->uses, words) || std::ranges::any_of(macro->pasted, may_spell_one))
        words.insert(hash_of(macro->name));
    }
  }
}

Hashes MacroTable::expansions_of(const Hashes& words) const {
  Hashes macros;
  HashSet seen;
  for (Hashes pending = words; !pending.empty();) {
    const Hash word = pending.back();
    pending.pop_back();
    const Definitions* all = find(word);
    if (all == nullptr || !seen.insert(word).second) continue;
    macros.push_back(word);
    all->for_each([&](const Definition& found) {
      pending.insert(pending.end(), found.macro->uses.begin(), found.macro->uses.end());
    });
  }
  sort_hashes(macros);
  return macros;
}

Hashes MacroTable::pasted_from(const HashSet& words) const {
  Hashes macros;
  for (const Macro* macro : own_) {
    const std::string_view name = macro->name;
    Hash start = empty_hash;
    for (std::size_t length = 1; length < name.size(); ++length) {
      start = hash_of(name.substr(length - 1, 1), start);
      const std::string_view rest = name.substr(length);
      if (words.contains(start) && (is_number(rest) || words.contains(hash_of(rest))))
        macros.push_back(hash_of(name));
    }
  }
  sort_hashes(macros);
  return macros;
}

}  // namespace mb::sources
