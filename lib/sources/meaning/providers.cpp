#include "sources/meaning/providers.hpp"

#include <algorithm>
#include <limits>

namespace mb::sources {

namespace {

using Kind = Declaration::Kind;

constexpr Name any_namespace = name_of("*");

}  // namespace

Providers::Providers(SourceFiles& files, const IncludeGraph& graph, const MacroTable& macros,
                     Branches& branches)
    : files_(files), macros_(macros), branches_(branches), disguises_(macros, graph) {
  for (const Macro* macro : macros.described()) {
    const Name name = name_of(macro->name);
    if (macro->may_declare || macro->marks) declaring_.insert(name);
    // A library's macro with parameters may paste them.
    const auto is_foreign_call = [&](Name used) {
      return std::ranges::any_of(macros.library_definitions(used),
                                 [](const Definition& found) { return found.macro->has_parameters; });
    };
    if (macro->pastes || (macro->may_declare && std::ranges::any_of(macro->uses, is_foreign_call)))
      pasting_.insert(name);
    if (macro->directs) directing_.insert(name);
    if (has_name(macro->uses, name_of("constexpr")) || has_name(macro->uses, name_of("consteval")))
      constant_.insert(name);
    if (has_name(macro->uses, name_of("operator"))) operating_.insert(name);
    if (has_name(macro->uses, name_of("enum"))) enumerating_.insert(name);
    if (macro->unbalanced) unbalanced_.insert(name);
    if (macro->marks && (macro->has_parameters || has_name(macro->uses, name_of("type"))))
      typing_.insert(name);
    if (!macros.definitions(name).empty() && macros.definitions(name).front().macro == macro)
      macro_names_.push_back(macro->name);
  }
  for (NameSet* kind :
       {&declaring_, &pasting_, &directing_, &unbalanced_, &typing_, &constant_, &operating_, &enumerating_})
    macros.add_users(*kind);

  for (const SourceFile& file : files.all()) {
    if (file.outline != nullptr && (!file.library || file.marked)) add(file);
  }
  NameSet aliases;
  for (const auto& [declared, spaces] : directives_) {
    if (declared.declaration->kind == Kind::other)
      aliases.insert(declared.declaration->names.begin(), declared.declaration->names.end());
  }
  for (const auto& [declared, spaces] : std::exchange(directives_, {})) add_directive(declared, aliases);
}

void Providers::add_directive(const Declared& declared, const NameSet& aliases) {
  const Declaration& found = *declared.declaration;
  NameSet spaces;
  for (Names pending = found.kind == Kind::expansion ? found.uses : found.leading; !pending.empty();) {
    const Name name = pending.back();
    pending.pop_back();
    if (!spaces.insert(name).second) continue;
    for (const Definition& macro : macros_.definitions(name))
      pending.insert(pending.end(), macro.macro->uses.begin(), macro.macro->uses.end());
  }
  nominated_.insert(spaces.begin(), spaces.end());
  if (found.kind == Kind::directive && has_name(found.spelled, name_of("enum"))) add_enumerators(declared);
  if (found.kind == Kind::other || !branches_.may_be_taken(declared.file, found.branch)) return;
  // The standard library's names appear as if they were global, so they can hide nothing.
  if (found.innermost != 0 && !spaces.contains(name_of("std")))
    directives_in_[found.innermost].push_back(declared);
  if (mentions_any(found.leading, aliases)) spaces.clear();
  directives_.emplace_back(declared, std::move(spaces));
}

/// `using enum` declares them anew, where it stands.
void Providers::add_enumerators(const Declared& directive) {
  for (const Name name : directive.declaration->leading) {
    for (const Declared& found : std::vector(declarations_[name].all)) {
      if (found.declaration->kind != Kind::type || found.declaration->is_class) continue;
      for (const Name label : found.declaration->spelled)
        declarations_[label].all.push_back({directive.file, directive.declaration, true});
    }
  }
}

const std::vector<Declared>& Providers::directives_to(const Declared& declared) {
  const bool is_hidden = hidden_scopes_.contains(declared.file) || declared.file->outline->scopes_vary ||
                         !macros_.definitions(declared.declaration->innermost).empty();
  const Name space = is_hidden ? any_namespace : declared.declaration->innermost;
  const auto [known, added] = directives_to_.try_emplace(space);
  if (!added || space == 0) return known->second;
  // A directive also leads on to where those in its namespace do.
  NameSet spaces = {space};
  for (std::size_t size = 0; std::exchange(size, spaces.size()) != spaces.size();) {
    known->second.clear();
    for (const auto& [directive, leads_to] : directives_) {
      const auto is_led_to = [&, &leads_to = leads_to](Name name) { return leads_to.contains(name); };
      if (!is_hidden && !leads_to.empty() && std::ranges::none_of(spaces, is_led_to)) continue;
      known->second.push_back(directive);
      spaces.insert(directive.declaration->innermost);
    }
  }
  return known->second;
}

bool Providers::starts_undefined(Name macro) {
  const auto defines = [](const Definition& found) { return !found.macro->undefines; };
  return std::ranges::none_of(macros_.library_definitions(macro), defines) &&
         std::ranges::count(macros_.definitions(macro), nullptr, &Definition::file) == 0 &&
         !branches_.is_predefined(macro);
}

void Providers::add(const SourceFile& file) {
  if (file.outline->unbalanced || file.opaque) unruly_files_.push_back(&file);
  for (const Declaration& found : file.outline->declarations) {
    if (found.kind == Kind::expansion) {
      add_expansion({&file, &found});
      continue;
    }
    // A namespace alias leads into its namespace much as a directive does.
    if (found.kind == Kind::directive || (found.kind == Kind::other && !found.leading.empty()))
      directives_.push_back({{&file, &found}, {}});
    if (found.kind == Kind::directive) continue;
    for (const Name name : disguises_.guesses_for(found))
      declarations_[name].all.push_back({&file, &found, true});
    for (const Name name : found.names) add_named(name, {&file, &found});
  }
}

void Providers::add_named(Name name, const Declared& declared) {
  declarations_[name].all.push_back(declared);
  // A library's `trait_t` and `trait_v` lead to the project's specializations of `trait`.
  if (declared.declaration->kind == Kind::specialization && !declared.declaration->is_operator) {
    for (const char* suffix : {"_t", "_v"}) declarations_[name_of(suffix, name)].all.push_back(declared);
  }
  if (macros_.definitions(name).empty()) return;
  NameSet seen = {name};
  for (Names pending = {name}; !pending.empty();) {
    const Name macro = pending.back();
    pending.pop_back();
    for (const Definition& renaming : macros_.definitions(macro)) {
      if (renaming.macro->has_parameters) continue;
      for (const Name other : renaming.macro->uses) {
        if (!seen.insert(other).second) continue;
        declarations_[other].all.push_back(declared);
        pending.push_back(other);
      }
    }
  }
}

void Providers::add_expansion(const Declared& declared) {
  const Declaration& found = *declared.declaration;
  if (opens_scope(found)) hidden_scopes_.try_emplace(declared.file, found.position);
  if (mentions_any(found.leading, directing_)) directives_.push_back({declared, {}});
  if (!may_declare(found)) return;
  if (mentions_any(found.leading, enumerating_)) {
    for (const Name name : found.unread) declarations_[name].all.push_back(declared);
  }
  NameSet seen;
  for (const Name name : found.names) {
    if (!has_name(found.leading, name)) declarations_[name].all.push_back(declared);
    add_declared_by(name, declared, seen);
  }
}

void Providers::add_declared_by(Name macro, const Declared& expansion, NameSet& seen) {
  for (Names pending = {macro}; !pending.empty();) {
    const Name name = pending.back();
    pending.pop_back();
    if (!declaring_.contains(name) || !seen.insert(name).second) continue;
    for (const Definition& definition : macros_.definitions(name)) {
      for (const Name declared : definition.macro->declares) declarations_[declared].all.push_back(expansion);
      pending.insert(pending.end(), definition.macro->uses.begin(), definition.macro->uses.end());
    }
  }
}

const std::vector<Declared>& Providers::declarations(Name name) {
  Candidates& candidates = declarations_[name];
  if (!std::exchange(candidates.sifted, true)) {
    const Declaration* last = nullptr;
    std::erase_if(candidates.all, [&](const Declared& found) {
      const bool is_idle_guess =
          found.is_guess && found.declaration->kind != Kind::directive && !is_disguised(found);
      return is_idle_guess || std::exchange(last, found.declaration) == found.declaration ||
             !branches_.may_be_taken(found.file, found.declaration->branch);
    });
  }
  return candidates.all;
}

Names Providers::names_sought() const {
  Names names;
  for (const auto& [name, candidates] : declarations_) {
    if (candidates.sifted) names.push_back(name);
  }
  return names;
}

const std::vector<Definition>& Providers::definitions(Name name) {
  const std::vector<Definition>& all = macros_.definitions(name);
  if (all.empty()) return all;
  const auto [live, added] = definitions_.try_emplace(name);
  if (added) {
    std::ranges::copy_if(all, std::back_inserter(live->second), [&](const Definition& found) {
      return branches_.may_be_taken(found.file, found.macro->branch);
    });
  }
  return live->second;
}

const std::vector<LibrarySetting>& Providers::library_settings() {
  if (library_settings_) return *library_settings_;
  std::map<Name, LibrarySetting> settings;
  for (const std::string_view spelling : macro_names_) {
    const Name name = name_of(spelling);
    const auto is_in_a_file = [](const Definition& found) { return found.file != nullptr; };
    if (std::ranges::any_of(macros_.definitions(name), is_in_a_file)) settings[name].macro = name;
  }
  for (const SourceFile& file : files_.all()) {
    if (!file.library || file.outline == nullptr || settings.empty()) continue;
    for (const Name word : file.outline->words) {
      const auto setting = settings.find(word);
      if (setting == settings.end()) continue;
      if (has_name(file.outline->tested, word) || file.outline->guard == word) {
        setting->second.testers.push_back(&file);
      } else if (std::ranges::count(macros_.library_definitions(word), &file, &Definition::file) == 0) {
        setting->second.users.push_back(&file);
      }
    }
  }
  library_settings_.emplace();
  for (auto& [name, setting] : settings) {
    if (!setting.testers.empty() || !setting.users.empty()) library_settings_->push_back(std::move(setting));
  }
  return *library_settings_;
}

bool Providers::may_declare(const Declaration& expansion) const {
  return expansion.holds_declaration || mentions_any(expansion.names, declaring_) || hides_names(expansion);
}

bool Providers::hides_names(const Declaration& found) const {
  if (found.kind == Kind::value) return false;
  if (found.kind != Kind::expansion) {
    // An enum may include its enumerators.
    return mentions_any(found.names, pasting_) || (found.is_unscoped && found.end > found.position);
  }
  // What a library's macro does with its arguments is not known.
  const auto is_foreign = [&](Name name) {
    return macros_.definitions(name).empty() || !macros_.library_definitions(name).empty();
  };
  const bool has_arguments = found.names.size() > found.leading.size();
  return mentions_any(found.names, pasting_) ||
         (has_arguments && std::ranges::any_of(found.leading, is_foreign));
}

bool Providers::declares_operator(const Declaration& found) const {
  return found.is_operator || (found.kind == Kind::expansion && mentions_any(found.leading, operating_));
}

bool Providers::declares_constant_operator(const Declaration& found) const {
  return declares_operator(found) && (found.kind == Kind::specialization || is_made_constant(found));
}

bool Providers::gives_type(const Declaration& found) const {
  return (has_name(found.leading, name_of("mb")) && has_name(found.leading, name_of("type"))) ||
         mentions_any(found.leading, typing_);
}

bool Providers::is_marked(const Declaration& found) const {
  return has_name(found.uses, name_of("mb")) || has_name(found.spelled, name_of("mb")) ||
         mentions_any(found.uses, macros_.marking) || mentions_any(found.spelled, macros_.marking) ||
         mentions_any(found.unread, macros_.marking);
}

bool Providers::names_record(const Declaration& found) const {
  const auto has = [&](std::string_view word) {
    return has_name(found.uses, name_of(word)) || has_name(found.spelled, name_of(word));
  };
  return mentions_any(found.uses, macros_.marking) || has("db") || has("view") || has("view_sql");
}

bool Providers::is_open(Name space) const {
  return space == 0 || nominated_.contains(space) || !macros_.definitions(space).empty() ||
         !macros_.library_definitions(space).empty();
}

bool Providers::opens_scope(const Declaration& found) const {
  return found.kind == Kind::expansion && mentions_any(found.leading, unbalanced_);
}

Position Providers::first_hidden_scope(const SourceFile& file) const {
  const auto found = hidden_scopes_.find(&file);
  return found == hidden_scopes_.end() ? std::numeric_limits<Position>::max() : found->second;
}

Name Providers::scope_of(const Declared& declared) const {
  const SourceFile* file = declared.file;
  const Declaration* declaration = declared.declaration;
  if (file->outline->scopes_vary) return name_of(file->path, declaration->scope);
  if (!hidden_scopes_.contains(file)) return declaration->scope;
  Name scope = declaration->scope;
  for (const Declaration& found : file->outline->declarations) {
    if (&found == declaration) break;
    if (opens_scope(found)) scope = name_of(pack(found.uses), scope);
  }
  return scope;
}

}  // namespace mb::sources
