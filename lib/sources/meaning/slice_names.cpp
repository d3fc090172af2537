// The part of a Slice that finds what could give a name its meaning.

#include <algorithm>

#include "sources/meaning/slice.hpp"
#include "sources/text/heads.hpp"

namespace mb::sources {
namespace {

using Kind = Declaration::Kind;

std::uint64_t identity_of(const Piece& piece) {
  return mix(mix(piece.file->fingerprint, static_cast<std::uint64_t>(piece.kind)), piece.index);
}

Candidate candidate_for(const Declared& declared, Depth depth) {
  const auto index =
      static_cast<std::uint32_t>(declared.declaration - declared.file->outline->declarations.data());
  const Piece piece{declared.file, Piece::Kind::declaration, index, depth};
  return {piece, declared.declaration->position, identity_of(piece)};
}

bool has_guard(const SourceFile& file) { return file.outline->once || file.outline->guard != 0; }

}  // namespace

/// The names that these may expand to, under the definitions of the closure and the commands. With a `user`,
/// it starts by pasting that file's words.
const NameSet& Slice::expansion_of(const NameSet& names, const SourceFile* user) {
  Name digest = user != nullptr ? user->fingerprint : 0;
  for (const Name name : names) digest += mix(name, 0);
  const auto [known, added] = expansions_.try_emplace(digest);
  if (added) known->second = expand(names, user != nullptr ? user->outline->words : Names());
  return known->second;
}

NameSet Slice::expand(const NameSet& names, const Names& nearby) {
  NameSet found;
  NameSet words = names;
  bool may_paste = !nearby.empty();
  Names pending(names.begin(), names.end());
  const auto add = [&](Name name) {
    found.insert(name);
    if (words.insert(name).second) pending.push_back(name);
  };
  if (pending.empty()) pending.push_back(empty_name);
  while (!pending.empty()) {
    const Name name = pending.back();
    pending.pop_back();
    for (const Definition& definition : providers_.definitions(name)) {
      if (definition.file != nullptr && !subject_.closure.set.contains(definition.file)) continue;
      std::ranges::for_each(definition.macro->uses, add);
      may_paste = may_paste || definition.macro->pastes;
    }
    for (const Definition& definition : macros_.library_definitions(name))
      may_paste = may_paste || definition.macro->has_parameters;
    if (!pending.empty() || !may_paste) continue;
    NameSet parts = words;
    parts.insert(nearby.begin(), nearby.end());
    for (const std::string_view macro : providers_.macro_names()) {
      if (!words.contains(name_of(macro)) && can_be_pasted(macro, parts)) add(name_of(macro));
    }
  }
  return found;
}

/// The names of the closure's declarations that a macro among the words could paste out of the others.
NameSet Slice::pasted_from(const NameSet& words) {
  const auto pastes = [&](Name word) {
    return std::ranges::any_of(providers_.definitions(word),
                               [](const Definition& found) { return found.macro->pastes; }) ||
           std::ranges::any_of(macros_.library_definitions(word),
                               [](const Definition& found) { return found.macro->has_parameters; });
  };
  NameSet pasted;
  if (std::ranges::none_of(words, pastes)) return pasted;
  for (const SourceFile* file : subject_.project_files) {
    for (std::string_view rest = file->outline->spellings; !rest.empty();) {
      const std::string_view name = rest.substr(0, rest.find(' '));
      rest.remove_prefix(name.size() + 1);
      if (!words.contains(name_of(name)) && can_be_pasted(name, words)) pasted.insert(name_of(name));
    }
  }
  return pasted;
}

std::vector<Candidate> Slice::definitions_of(Name name, const Place& use, Depth depth) {
  const std::vector<Definition>& all = providers_.definitions(name);
  const bool restored =
      std::ranges::any_of(all, [](const Definition& found) { return found.macro->restores; });
  std::vector<Candidate> candidates;
  for (const auto& [file, macro] : all) {
    if (file == nullptr) continue;
    Piece piece{file, Piece::Kind::macro, static_cast<std::uint32_t>(macro - file->outline->macros.data())};
    const std::uint64_t identity = identity_of(piece);
    // What those of the closure expand to is asked in any case.
    if (!subject_.closure.set.contains(file)) piece = {file, Piece::Kind::expansion, piece.index, depth, use};
    candidates.push_back({piece, macro->position, identity, false, !macro->conditional && !restored,
                          macro->undefines && providers_.starts_undefined(name)});
  }
  return candidates;
}

void Slice::ask_macros(const NameSet& names, const Place& place, Needs& needs, Depth depth) {
  for (const Name name : names) ask_macro(name, place, depth, needs);
  for (const Name name : expansion_of(names)) {
    if (!names.contains(name)) ask_macro(name, place, depth, needs);
  }
}

void Slice::ask_macro(Name name, Place place, Depth depth, Needs& needs) {
  needs.depends_on_unit = needs.depends_on_unit || is_unit_macro(name);
  const Outline& outline = *place.file->outline;
  const auto tested = std::ranges::lower_bound(outline.tested, name);
  const bool is_tested = tested != outline.tested.end() && *tested == name;
  if (is_tested) place.from = std::min(place.from, outline.tested_at[tested - outline.tested.begin()]);

  if (std::ranges::count(providers_.definitions(name), nullptr, &Definition::file) > 0)
    needs.flags.push_back(name);
  std::vector<Candidate> candidates = definitions_of(name, place, depth);
  const auto is_settled = [&](const Candidate& candidate) {
    const SourceFile& file = *candidate.piece.file;
    return &file == candidates.front().piece.file && (has_guard(file) || &file == &subject_.file) &&
           is_at_hand(file, place);
  };
  if (std::ranges::all_of(candidates, is_settled)) {
    for (const Candidate& candidate : candidates) needs.pieces.push_back(candidate.piece);
  } else {
    ask({Question::Kind::macros, place, std::move(candidates), {}, name}, needs);
  }

  // A library's macro may decide a condition, or have the name of a field, as st_mtime has.
  FileList libraries;
  bool is_reserved = false;
  for (const Definition& found : macros_.library_definitions(name)) {
    if (!is_tested && is_brought_along(*found.file)) return;
    is_reserved = found.macro->name.starts_with('_');
    const bool applies = is_tested || (!found.macro->has_parameters && !found.macro->undefines);
    if (applies && std::ranges::count(libraries, found.file) == 0) libraries.push_back(found.file);
  }
  if (libraries.empty() || is_keyword(name)) return;
  ask({is_tested && is_reserved ? Question::Kind::reserved_libraries : Question::Kind::libraries,
       place,
       {},
       std::move(libraries),
       name},
      needs);
}

/// Whether a library header that the subject is sure to include may lead to this one.
bool Slice::is_brought_along(const SourceFile& library) {
  if (!brought_along_) {
    FileList sure = subject_.own.files;
    std::erase_if(sure, [](const SourceFile* file) { return !file->library; });
    brought_along_ = closure_of(*subject_.setup.view, sure).set;
  }
  return brought_along_->contains(&library);
}

bool Slice::is_at_hand(const SourceFile& provider, const Place& place) {
  // Outside the closure, another search path may lead elsewhere.
  if (!subject_.closure.set.contains(place.file)) return false;
  if (&provider == place.file) return true;
  if (!subject_.closure.set.contains(&provider)) return false;
  const auto [known, added] = reached_.try_emplace(place.file);
  auto& by = known->second;
  if (added) {
    scratch_.follow(subject_.setup, subject_.setup.with_forced(place.file));
    const Timeline::Visit* own = scratch_.last_visit(*place.file);
    // In a circle, what a file has seen depends on where the circle was entered.
    const bool is_sure = own != nullptr && own->earlier == 0 && !scratch_.gave_up &&
                         std::ranges::count(scratch_.circular, place.file) == 0;
    for (const Timeline::Visit& visit : scratch_.visits) {
      if (!is_sure || visit.gate != 0) continue;
      for (Position position = 0; position <= place.file->outline->includes.size(); ++position) {
        if (scratch_.end_of(visit) < scratch_.time_at(*own, position)) by.try_emplace(visit.file, position);
      }
    }
  }
  const auto found = by.find(&provider);
  return found != by.end() && found->second <= (place.to == Place::onward ? place.to : place.from);
}

bool Slice::is_visible(const Declared& declared, const Lookup& lookup) const {
  const Declaration& found = *declared.declaration;
  const SourceFile& user = *lookup.place.file;
  const bool scopes_unknown = declared.file->outline->scopes_vary || user.outline->scopes_vary ||
                              nested_.contains(&user) ||
                              providers_.first_hidden_scope(user) <= lookup.place.to;
  // A function is also found through its arguments.
  return lookup.names == nullptr || providers_.is_open(found.innermost) ||
         lookup.names->contains(found.innermost) || found.kind == Kind::function || found.is_operator ||
         scopes_unknown;
}

void Slice::ask_declarations(std::vector<Candidate> candidates, const Place& place, Needs& needs, Name name) {
  std::erase_if(candidates, [&](const Candidate& candidate) {
    if (!is_at_hand(*candidate.piece.file, place)) return false;
    candidate.add_pieces(needs.pieces);
    return true;
  });
  if (!candidates.empty()) ask({Question::Kind::declarations, place, std::move(candidates), {}, name}, needs);
}

/// One inside a namespace around the place may bring in a library's names, to hide those further out.
void Slice::ask_directives(const Lookup& lookup, Needs& needs) {
  std::vector<Candidate> candidates;
  for (const Name space : *lookup.names) {
    for (const Declared& directive : providers_.directives_in(space))
      candidates.push_back(candidate_for(directive, {}));
  }
  ask_declarations(std::move(candidates), lookup.place, needs);
}

Slice::Known Slice::known_of(const std::vector<Declared>& all, const Lookup& lookup) {
  Known known;
  for (const Declared& declared : all) {
    const auto& [file, found, is_guess] = declared;
    if (is_guess || !subject_.closure.set.contains(file)) continue;
    const Name scope = providers_.scope_of(declared);
    known.has_template = known.has_template || found->is_template;
    if (found->kind == Kind::type || found->kind == Kind::forward) known.template_files.insert(file);
    if (found->kind <= Kind::type) known.declared.insert(scope);
    if (found->kind == Kind::forward && !found->is_class) known.promised.insert(scope);
    const bool precedes = file != lookup.place.file || (lookup.user != nullptr && found <= lookup.user);
    if (found->kind > Kind::other || found->conditional || !precedes || !is_at_hand(*file, lookup.place))
      continue;
    if (found->kind != Kind::forward || found->is_class) known.sure.try_emplace(essence_of(declared), found);
    if (found->kind != Kind::forward) known.defined.insert(scope);
  }
  return known;
}

/// Equal for two declarations of one class or enum, and for two aliases in the same words.
Name Slice::essence_of(const Declared& declared) const {
  return mix(providers_.scope_of(declared), declared.declaration->digest);
}

void Slice::sort_class(const Declared& declared, const Known& known, Depth depth, Sorted& sorted) const {
  const Declaration& found = *declared.declaration;
  const Candidate candidate = candidate_for(declared, depth);
  const bool is_inside = subject_.closure.set.contains(declared.file);
  const bool is_sure = known.sure.contains(essence_of(declared));
  const bool is_new = !is_inside && !known.declared.contains(providers_.scope_of(declared));
  const bool counts_itself =
      found.kind == Kind::forward ? found.says_more || providers_.is_marked(found) : depth.embedded || is_new;
  if (counts_itself || (found.conditional && !is_sure)) {
    sorted.before.push_back(candidate);
  } else if (!is_sure) {
    sorted.before.push_back({candidate.piece, candidate.position, essence_of(declared), true});
  }
  if (found.kind == Kind::forward) return;
  // A file that parses alone needs no class but those that it includes: a reference needs only a name.
  if (is_inside) {
    sorted.always.push_back(candidate.piece);
  } else if (!depth.is_plain() || providers_.gives_type(found)) {
    sorted.anywhere.push_back(candidate);
  }
}

void Slice::sort_other(const Declared& declared, const Known& known, const Lookup& lookup, Depth depth,
                       Sorted& sorted) const {
  const Declaration& found = *declared.declaration;
  const Name scope = providers_.scope_of(declared);
  const auto same = known.sure.find(essence_of(declared));
  const bool repeats =
      !declared.is_guess && same != known.sure.end() && same->second != &found &&
      (found.kind == Kind::other || (found.kind == Kind::forward && !providers_.is_marked(found)));
  // A macro that names a type where that type is defined can only be using it.
  const bool may_be_anything = found.kind == Kind::expansion || declared.is_guess;
  const bool only_uses = may_be_anything && known.defined.contains(scope) && !known.has_template &&
                         !providers_.declares_constant_operator(found);
  if (repeats || only_uses) return;
  const bool is_beside_template =
      found.kind == Kind::specialization && known.template_files.contains(declared.file);
  if (!is_beside_template) sorted.before.push_back(candidate_for(declared, depth));
  // The scanner reads an enum, calls a function and instantiates a template at the end of the unit.
  const bool completes =
      found.kind != Kind::forward && !known.defined.contains(scope) &&
      (known.promised.contains(scope) || (known.declared.contains(scope) && !depth.is_plain()));
  const bool is_overload =
      found.kind == Kind::function && (lookup.user == nullptr || lookup.user->is_template);
  const bool specializes = found.kind == Kind::specialization || (may_be_anything && known.has_template);
  if (completes || is_overload || specializes) sorted.anywhere.push_back(candidate_for(declared, depth));
}

void Slice::look_up(Name name, const Lookup& lookup, Depth depth, Needs& needs) {
  std::vector<Declared> all;
  std::ranges::copy_if(providers_.declarations(name), std::back_inserter(all), [&](const Declared& declared) {
    const Declaration& found = *declared.declaration;
    const bool is_idle = found.is_operator && found.kind == Kind::value && !depth.probed &&
                         !providers_.is_made_constant(found);
    return !is_idle && is_visible(declared, lookup);
  });
  if (all.empty()) return;
  const Known known = known_of(all, lookup);
  Sorted sorted;
  for (const Declared& declared : all) {
    const Declaration& found = *declared.declaration;
    const std::size_t first = sorted.before.size();
    if (found.is_class && found.kind <= Kind::type && !declared.is_guess) {
      sort_class(declared, known, depth, sorted);
    } else {
      sort_other(declared, known, lookup, depth, sorted);
    }
    const bool is_beside = lookup.user != nullptr && providers_.scope_of({lookup.place.file, lookup.user}) ==
                                                         providers_.scope_of(declared);
    if (is_beside || providers_.directives_to(declared).empty()) continue;
    // Once it is there, a directive may decide whether it is found.
    const Piece route{
        declared.file, Piece::Kind::route, candidate_for(declared, {}).piece.index, {}, lookup.place};
    if (sorted.before.size() == first) {
      if (subject_.closure.set.contains(declared.file)) sorted.always.push_back(route);
    } else {
      sorted.before.back().route = route;
    }
  }
  needs.pieces.insert(needs.pieces.end(), sorted.always.begin(), sorted.always.end());
  ask_declarations(std::move(sorted.before), lookup.place, needs, name);
  const Place onward{&subject_.file, end().from, Place::onward};
  // One that comes after the records is too late for a template that they have instantiated by then.
  std::vector<Candidate> unsure;
  std::ranges::copy_if(sorted.anywhere, std::back_inserter(unsure), [&](const Candidate& candidate) {
    return !is_at_hand(*candidate.piece.file, onward);
  });
  ask_declarations(std::move(unsure), end(), needs, name);
  ask_declarations(std::move(sorted.anywhere), onward, needs, name);
}

void Slice::add_route(const Piece& piece, Needs& needs) {
  std::vector<Candidate> candidates;
  for (const Declared& directive :
       providers_.directives_to({piece.file, &piece.file->outline->declarations[piece.index]}))
    candidates.push_back(candidate_for(directive, {}));
  ask_declarations(std::move(candidates), piece.use, needs);
}

}  // namespace mb::sources
