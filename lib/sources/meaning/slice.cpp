#include "sources/meaning/slice.hpp"

#include <algorithm>

#include "sources/text/uses.hpp"

namespace mb::sources {
namespace {

using Kind = Declaration::Kind;

Position last_position(const SourceFile& file) {
  return static_cast<Position>(file.outline->includes.size());
}

Place all_of(const SourceFile& file) { return {&file, 0, last_position(file)}; }

NameSet set_of(const Names& names) { return {names.begin(), names.end()}; }

void add(const auto& names, NameSet& into) { into.insert(names.begin(), names.end()); }

bool has_any(const NameSet& names, std::initializer_list<std::string_view> words) {
  return std::ranges::any_of(words, [&](std::string_view word) { return names.contains(name_of(word)); });
}

/// An alias template with the name of a wrapper, which may look into its arguments.
bool is_false_wrapper(const Declaration& found) {
  const auto is_strange = [&](Name used) {
    return !is_wrapper(used) && used != name_of("std") && used != name_of("template") &&
           !has_name(found.around, used);
  };
  return found.kind == Kind::other && found.is_template && std::ranges::any_of(found.names, is_wrapper) &&
         std::ranges::any_of(found.uses, is_strange);
}

}  // namespace

Slice::Slice(const Subject& subject, Providers& providers, const MacroTable& macros, Timeline& scratch)
    : subject_(subject), providers_(providers), macros_(macros), scratch_(scratch) {
  add_closure();
  add_records();
  start_.pieces.push_back({&subject.file, Piece::Kind::settings});
  start_.depends_on_unit = subject.depends_on_unit;
}

Place Slice::end() const {
  return {&subject_.file, last_position(subject_.file), last_position(subject_.file)};
}

void Slice::add_records() {
  const SourceFile& file = subject_.file;
  const std::vector<Declaration>& all = file.outline->declarations;
  bool found_one = false;
  bool is_obscure = false;
  for (std::uint32_t index = 0; index < all.size(); ++index) {
    const Declaration& found = all[index];
    // A macro or an instantiation may bind a marked template.
    const bool binds =
        found.kind == Kind::instantiation || (found.kind == Kind::expansion && providers_.may_declare(found));
    if (!binds && !providers_.is_marked(found)) continue;
    const Depth depth =
        found.kind == Kind::type ? Depth{.extent = Depth::Extent::record} : Depth{.complete = true};
    found_one = found_one || found.kind != Kind::value;
    is_obscure = is_obscure || (found.kind == Kind::value && providers_.names_record(found));
    start_.pieces.push_back({&file, Piece::Kind::declaration, index, depth});
  }
  // What is left is a fragment, or a record that does not look like a class.
  if (!found_one || is_obscure) start_.pieces.push_back({&file, Piece::Kind::text});
  start_.pieces.push_back({&file, Piece::Kind::frame});
  ask({Question::Kind::gaps, end()}, start_);
}

/// Any include of the closure may bring a library, and any macro at namespace scope a name that no text
/// shows. An operator is used without its name, and through aliases and conversions.
void Slice::add_closure() {
  View& view = *subject_.setup.view;
  scratch_.follow(subject_.setup, subject_.setup.with_forced(&subject_.file));
  for (std::size_t gate = 1; gate < scratch_.gates.size(); ++gate)
    start_.pieces.push_back({scratch_.gates[gate].file, Piece::Kind::gate, scratch_.gates[gate].include});
  FileSet seen;
  for (const Timeline::Visit& visit : scratch_.visits) {
    if (visit.nest != 0) nested_.insert(visit.file);
    if (!seen.insert(visit.file)) continue;
    const std::vector<Declaration>& all = visit.file->outline->declarations;
    has_false_wrapper_ = has_false_wrapper_ || std::ranges::any_of(all, is_false_wrapper);
    for (std::uint32_t index = 0; index < all.size(); ++index) {
      const Declaration& found = all[index];
      if (providers_.hides_names(found) || providers_.declares_constant_operator(found)) {
        start_.pieces.push_back({visit.file, Piece::Kind::declaration, index});
      } else if (providers_.declares_operator(found)) {
        // Its body may decide its type.
        const Depth depth{.probed = found.kind == Kind::expansion || has_name(found.uses, name_of("auto"))};
        operators_.push_back({visit.file, Piece::Kind::declaration, index, depth});
      }
    }
  }
  if (std::ranges::all_of(subject_.project_files,
                          [&](const SourceFile* file) { return seen.contains(file); }))
    return;
  FileList hooks;
  for (const SourceFile* file : subject_.closure.files) {
    for (std::size_t index = 0; file->library && index < file->outline->includes.size(); ++index) {
      const SourceFile* target = view.target(*file, index);
      if (target != nullptr && !target->library) hooks.push_back(target);
    }
  }
  for (const SourceFile* file : closure_of(view, hooks).files) {
    if (!file->library) start_.pieces.push_back({file, Piece::Kind::hook});
  }
}

const Needs& Slice::needs_of(const Piece& piece) {
  const auto [known, added] = needs_.try_emplace(piece);
  Needs& needs = known->second;
  if (!added) return needs;
  const SourceFile& file = *piece.file;
  const Outline& outline = *file.outline;
  switch (piece.kind) {
    case Piece::Kind::declaration:
      add_declaration(piece, needs);
      break;
    case Piece::Kind::route:
      add_route(piece, needs);
      break;
    case Piece::Kind::macro: {
      const Macro& macro = outline.macros[piece.index];
      add_conditions({&file, macro.position, macro.position}, macro.branch, needs);
      break;
    }
    case Piece::Kind::expansion:
      add_expansion(piece, needs);
      break;
    case Piece::Kind::gate:
      if (piece.index == Timeline::guard) {
        ask_macros({outline.guard}, {&file}, needs);
      } else {
        add_conditions({&file, piece.index, piece.index}, outline.includes[piece.index].branch, needs);
      }
      break;
    case Piece::Kind::frame:
      add_frame(file, needs);
      break;
    case Piece::Kind::text: {
      NameSet names = set_of(outline.words);
      add(expansion_of(names), names);
      const Depth depth{.complete = true, .embedded = has_any(names, {"embed"})};
      ask_macros(names, all_of(file), needs, depth);
      for (const Name name : names) look_up(name, {all_of(file), nullptr, &names}, depth, needs);
      ask_directives({all_of(file), nullptr, &names}, needs);
      break;
    }
    case Piece::Kind::hook:
      ask_macros(set_of(outline.words), end(), needs);
      break;
    case Piece::Kind::operators:
      needs.pieces = operators_;
      break;
    case Piece::Kind::settings:
      add_settings(piece.index == 1, needs);
  }
  return needs;
}

Slice::Wording Slice::wording_of(const Declaration& found, const Place& place, bool is_probed) {
  Wording words{set_of(found.uses)};
  add_fragments(place, words.unsorted);
  // What looks like a member function may be a macro that declares fields.
  const bool hides_members = std::ranges::any_of(
      found.unread, [&](Name name) { return declares_here(name) || is_defined_here(name, true); });
  if (is_probed || found.kind == Kind::expansion || hides_members) add(found.unread, words.unsorted);
  add(words.unsorted, words.used);
  words.spelled = words.used;
  add(found.spelled, words.spelled);
  std::ranges::copy_if(found.unread, std::inserter(words.spelled, words.spelled.end()),
                       [&](Name name) { return providers_.is_declaring(name); });
  words.expanded = expansion_of(words.spelled);
  NameSet parts = words.spelled;
  add(words.expanded, parts);
  add(pasted_from(parts), words.expanded);
  add(words.expanded, words.used);
  add(words.expanded, words.unsorted);
  return words;
}

void Slice::add_declaration(const Piece& piece, Needs& needs) {
  const SourceFile& file = *piece.file;
  const Declaration& found = file.outline->declarations[piece.index];
  const Place place{&file, found.position, found.end};
  needs.pieces.push_back({&file, Piece::Kind::frame});
  if (found.is_class && found.kind == Kind::type && piece.depth.extent == Depth::Extent::name)
    return add_class_head(piece, needs);

  // Outside the closure, another search path may lead to another fragment, and no user has reckoned with a
  // false wrapper.
  needs.depends_on_unit =
      (place.from != place.to || is_false_wrapper(found)) && !subject_.closure.set.contains(&file);
  const Wording words = wording_of(found, place, piece.depth.probed);
  // The class that a macro opens goes on in the statements after it.
  const bool opens_class = found.kind == Kind::expansion && providers_.opens_scope(found) &&
                           has_any(words.expanded, {"struct", "class", "union", "enum"});
  if (opens_class || has_hidden_body({&file, &found})) needs.pieces.push_back({&file, Piece::Kind::text});
  if (has_any(words.used, {"sizeof", "offsetof"}) || has_any(words.spelled, {"alignof"}))
    ask_macros({name_of(packing)}, place, needs);

  Depth depth = piece.depth;
  depth.embedded = depth.embedded || has_any(words.expanded, {"embed"}) ||
                   (found.end > found.position && has_any(words.used, {"embed"}));
  ask_macros(
      words.spelled, place, needs,
      {depth.complete, depth.embedded || !found.embedded.empty(), depth.probed || !found.probed.empty()});
  depth.probed = depth.probed || has_any(words.expanded, {"decltype"});
  if (depth.probed || !found.probed.empty()) needs.pieces.push_back({&subject_.file, Piece::Kind::operators});
  look_up_all(words, {place, &found, &words.used}, depth, needs);
}

/// `outer` is how far the declaration itself counts.
void Slice::look_up_all(const Wording& words, const Lookup& lookup, Depth outer, Needs& needs) {
  const Declaration& found = *lookup.user;
  const bool arguments_probed = std::ranges::any_of(
      words.used, [&](Name name) { return !has_name(found.names, name) && is_probing(name); });
  // A macro that can declare may give any word another part.
  const bool is_sorted = !has_false_wrapper_ && std::ranges::none_of(words.spelled, [&](Name name) {
    return declares_here(name) && !macros_.marking.contains(name);
  });
  for (const Name name : words.used) {
    const auto is_among = [&](const Names& names) {
      return words.unsorted.contains(name) ? !names.empty() : has_name(names, name);
    };
    const bool may_be_argument = !has_name(found.pointed, name) && !has_name(found.named, name);
    Depth depth{.complete = outer.complete && found.kind != Kind::type,
                .embedded = outer.embedded || is_among(found.embedded),
                .probed = outer.probed || is_among(found.probed) || (arguments_probed && may_be_argument)};
    const bool is_only_named = has_name(found.pointed, name) ||
                               (has_name(found.named, name) && outer.extent != Depth::Extent::whole);
    if (depth.is_plain() && is_only_named && is_sorted && !words.unsorted.contains(name))
      depth.extent = Depth::Extent::name;
    look_up(name, lookup, depth, needs);
  }
  ask_directives(lookup, needs);
}

/// A definition from outside the closure counts only in the units that have it.
bool Slice::is_defined_here(Name macro, bool with_parameters) const {
  return std::ranges::any_of(providers_.definitions(macro), [&](const Definition& found) {
    return (found.file == nullptr || subject_.closure.set.contains(found.file)) &&
           (found.macro->has_parameters || !with_parameters);
  });
}

bool Slice::declares_here(Name macro) const {
  return providers_.is_declaring(macro) && is_defined_here(macro, false);
}

/// An outline leaves out the body of what looks like a plain function.
bool Slice::has_hidden_body(const Declared& declared) const {
  const Declaration& found = *declared.declaration;
  if (found.kind == Kind::value)
    return providers_.is_made_constant(found) || providers_.is_disguised(declared);
  return found.kind == Kind::type && std::ranges::any_of(found.unread, [&](Name name) {
           return providers_.makes_constant(name) && declares_here(name);
         });
}

/// Whether it names a template of the closure that may look at the member functions of its arguments.
bool Slice::is_probing(Name name, int depth) {
  constexpr int max_depth = 32;
  if (depth == max_depth) return true;
  if (const auto [known, added] = probing_.try_emplace(name, false); !added) return known->second;
  const auto probes = [&](const Declared& declared) {
    const Declaration& found = *declared.declaration;
    return found.is_template && subject_.closure.set.contains(declared.file) &&
           (found.probes_arguments ||
            std::ranges::any_of(found.uses, [&](Name used) { return is_probing(used, depth + 1); }));
  };
  const bool answer = !is_wrapper(name) && std::ranges::any_of(providers_.declarations(name), probes);
  return probing_[name] = answer;
}

void Slice::add_class_head(const Piece& piece, Needs& needs) {
  const Declaration& found = piece.file->outline->declarations[piece.index];
  const Place place{piece.file, found.position, found.position};
  NameSet names = set_of(found.around);
  add(found.names, names);
  ask_macros(names, {piece.file, found.position, found.end}, needs);
  if (!providers_.gives_type(found) &&
      std::ranges::none_of(found.leading, [&](Name name) { return !macros_.definitions(name).empty(); }))
    return;
  add(found.leading, names);
  add(expansion_of(names), names);
  ask_macros(names, place, needs);
  for (const Name name : names) {
    if (!has_name(found.names, name)) look_up(name, {place, &found, &names}, {}, needs);
  }
}

void Slice::add_expansion(const Piece& piece, Needs& needs) {
  const Macro& macro = piece.file->outline->macros[piece.index];
  needs.pieces.push_back({piece.file, Piece::Kind::macro, piece.index});
  NameSet names = set_of(macro.uses);
  add(expansion_of(names, macro.pastes ? piece.use.file : nullptr), names);
  Depth depth = piece.depth;
  depth.embedded = depth.embedded || has_any(names, {"embed"});
  depth.probed = depth.probed || has_any(names, {"decltype"});
  if (depth.probed) needs.pieces.push_back({&subject_.file, Piece::Kind::operators});
  ask_macros(names, piece.use, needs, depth);
  for (const Name name : names) look_up(name, {piece.use}, depth, needs);
  // It may make a declaration out of any of the words around it.
  if (macro.may_declare || macro.marks) needs.pieces.push_back({piece.use.file, Piece::Kind::text});
}

/// A declaration's text goes on in the files that it includes.
void Slice::add_fragments(const Place& place, NameSet& names) const {
  if (place.from == place.to || !subject_.closure.set.contains(place.file)) return;
  FileSet seen;
  for (std::vector<Place> pending = {place}; !pending.empty();) {
    const Place part = pending.back();
    pending.pop_back();
    for (Position index = part.from; index < part.to; ++index) {
      const SourceFile* target = subject_.setup.view->target(*part.file, index);
      if (target == nullptr || target->library || !seen.insert(target)) continue;
      add(target->outline->words, names);
      if (!target->is_guarded()) pending.push_back(all_of(*target));
    }
  }
}

void Slice::add_frame(const SourceFile& file, Needs& needs) {
  const Outline& outline = *file.outline;
  ask({Question::Kind::nesting, {&file}}, needs);
  // In the marked file, a condition may also decide an error.
  if (outline.scopes_vary || &file == &subject_.file) {
    for (std::size_t at = 0; at < outline.tested.size(); ++at)
      ask_macros({outline.tested[at]}, {&file, outline.tested_at[at], last_position(file)}, needs);
  }
  for (std::uint32_t index = 0; index < outline.declarations.size(); ++index) {
    if (providers_.opens_scope(outline.declarations[index]))
      needs.pieces.push_back({&file, Piece::Kind::declaration, index});
  }
  std::vector<Candidate> unruly;
  for (const SourceFile* other : providers_.unruly_files()) {
    if (other != &file) unruly.push_back({{other, Piece::Kind::text}, 0, other->fingerprint});
  }
  if (!unruly.empty()) ask({Question::Kind::declarations, all_of(file), std::move(unruly)}, needs);
}

void Slice::add_settings(bool of_every_library, Needs& needs) {
  const auto counted = [&](FileList libraries) {
    std::erase_if(libraries, [&](const SourceFile* library) {
      return !of_every_library && !subject_.closure.set.contains(library);
    });
    return libraries;
  };
  for (const LibrarySetting& setting : providers_.library_settings()) {
    FileList testers = counted(setting.testers);
    const bool is_used = !counted(setting.users).empty();
    if (testers.empty() && !is_used) continue;
    std::vector<Candidate> candidates = definitions_of(setting.macro, end(), {});
    if (candidates.empty()) continue;
    ask_macros(expansion_of({setting.macro}), end(), needs);
    if (is_used) ask({Question::Kind::macros, end(), candidates, {}, setting.macro}, needs);
    if (!testers.empty())
      ask({Question::Kind::settings, end(), std::move(candidates), std::move(testers), setting.macro}, needs);
  }
}

void Slice::add_conditions(const Place& place, std::uint32_t branch, Needs& needs) {
  const Outline& outline = *place.file->outline;
  NameSet names = set_of(outline.brief ? outline.tested : Names());
  for (; branch != 0; branch = outline.branches[branch - 1].outer)
    add(outline.branches[branch - 1].names, names);
  if (outline.scopes_vary) add(outline.tested, names);
  ask_macros(names, place, needs);
}

void Slice::ask(Question question, Needs& needs) {
  Packer key;
  key(question.kind, question.place.file, question.place.from, question.place.to, question.libraries,
      question.name);
  for (const Candidate& candidate : question.candidates) {
    const Depth& depth = candidate.piece.depth;
    key(candidate.identity, candidate.piece.file, depth.complete, depth.embedded, depth.probed, depth.extent,
        candidate.route.file);
  }
  const auto [known, added] = asked_.try_emplace(std::move(key.bytes), questions.size());
  if (added) questions.push_back(std::move(question));
  needs.questions.push_back(known->second);
}

}  // namespace mb::sources
