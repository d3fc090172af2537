#include "sources/graph/subject.hpp"

#include <algorithm>

#include "support/hash.hpp"

namespace mb::sources {
namespace {

using Kind = Declaration::Kind;

/// Whether `##` could make the name out of the known words and numbers.
bool can_be_pasted(std::string_view name, const Concerns& about) {
  std::vector<char> reached(name.size() + 1);
  reached[0] = 1;
  for (std::size_t start = 0; start < name.size(); ++start) {
    if (reached[start] == 0) continue;
    if (name[start] >= '0' && name[start] <= '9') reached[start + 1] = 1;
    Name piece = empty_name;
    for (std::size_t end = start; end < name.size(); ++end) {
      piece = name_of(name.substr(end, 1), piece);
      if (about.has_word(piece)) reached[end + 1] = 1;
    }
  }
  return reached.back() != 0;
}

bool is_visible(const Declaration& found, const Concerns& about) {
  return found.innermost == 0 || about.uses(found.innermost);
}

}  // namespace

Subject::Subject(const SourceFile& file, const Setup& setup, Closure closure, MacroTable& macros)
    : file(file),
      closure(std::move(closure)),
      own(closure_of(*setup.view, setup.with_forced(&file), Follow::sure)),
      digest(sha256_hex(pack(this->closure.trail))),
      setup_(setup),
      macros_(macros) {
  for (const SourceFile* part : this->closure.files) {
    if (part->marked) digest = sha256_hex(digest + part->path);
    if (part->library && !part->marked) continue;
    project_files_.push_back(part);
    depends_on_unit = depends_on_unit || part->opaque;
    concerns.words.insert(part->outline->words.begin(), part->outline->words.end());
    for (const Declaration& found : part->outline->declarations) {
      for (const Name name : found.names) declared_[name].push_back({part, &found});
    }
  }
  // The value of one -D may name another macro.
  for (std::size_t known = 0; known != concerns.words.size();) {
    known = concerns.words.size();
    for (const Macro* macro : macros_.of_commands) {
      if (cares_about(macro->name, concerns)) concerns.words.insert(macro->uses.begin(), macro->uses.end());
    }
  }
  find_used();
  for (const char* macro : {"__COUNTER__", "__INCLUDE_LEVEL__", "__BASE_FILE__"}) {
    depends_on_unit = depends_on_unit || concerns.uses(name_of(macro));
  }
  find_ordered_pairs();
  find_exposed();
}

void Subject::find_used() {
  Names pending;
  const auto use = [&](const Names& names) {
    std::ranges::copy_if(names, std::back_inserter(pending),
                         [&](Name name) { return concerns.used.insert(name).second; });
  };
  std::unordered_set<const Declaration*> taken;
  const auto take = [&](const Declared& declared) {
    if (!taken.insert(declared.declaration).second) return;
    used_declarations_.push_back(declared);
    use(declared.declaration->uses);
    use(declared.file->outline->include_switches);
  };
  for (const Declaration& found : file.outline->declarations) take({&file, &found});
  if (file.outline->declarations.empty()) use(file.outline->words);
  NameSet settled;
  while (!pending.empty()) {
    const Name name = pending.back();
    pending.pop_back();
    for (const Definition& definition : macros_.definitions(name)) {
      if (definition.file != nullptr && !closure.set.contains(definition.file)) continue;
      use(definition.macro->uses);
      if (definition.file != nullptr && !definition.macro->conditional) settled.insert(name);
    }
    const auto declarations = declared_.find(name);
    if (declarations == declared_.end()) continue;
    const bool is_macro = !macros_.definitions(name).empty() || !macros_.library_definitions(name).empty();
    for (const Declared& declared : declarations->second) {
      if (!is_macro || declared.declaration->kind != Kind::expansion) take(declared);
    }
  }
  for (const SourceFile* part : project_files_) {
    std::ranges::copy_if(part->outline->switches, std::back_inserter(switches),
                         [&](Name name) { return concerns.uses(name) && !settled.contains(name); });
  }
  // A file may also refuse to be read without a macro, with `#error`.
  concerns.used.insert(file.outline->switches.begin(), file.outline->switches.end());
  sort_names(switches);
}

bool Subject::includes_before(const SourceFile& includer, Position position, const SourceFile& included) {
  const auto [known, added] = included_at_.try_emplace(&includer);
  auto& first = known->second;
  if (added) {
    const auto add = [&](const SourceFile* root, Position from) {
      for (FileList pending = {root}; !pending.empty();) {
        const SourceFile* part = pending.back();
        pending.pop_back();
        if (part == nullptr || part->library || !first.try_emplace(part, from).second) continue;
        for (std::size_t index = 0; index < part->outline->includes.size(); ++index) {
          if (is_sure(*part, part->outline->includes[index]))
            pending.push_back(setup_.view->target(*part, index));
        }
      }
    };
    for (const SourceFile* forced : setup_.forced) add(forced, 0);
    for (Position index = 0; index < includer.outline->includes.size(); ++index) {
      if (!includer.outline->includes[index].conditional)
        add(setup_.view->target(includer, index), index + 1);
    }
  }
  const auto found = first.find(&included);
  return found != first.end() && found->second <= position;
}

Subject::Spans Subject::spans_of(const SourceFile& root) const {
  Spans spans;
  int events = 0;
  std::vector<std::pair<const SourceFile*, std::size_t>> open;
  const auto enter = [&](const SourceFile* part) {
    if (part != nullptr && !part->library && spans.try_emplace(part, ++events, 0).second)
      open.emplace_back(part, 0);
  };
  for (const SourceFile* start : setup_.with_forced(&root)) {
    for (enter(start); !open.empty();) {
      const auto [part, index] = open.back();
      if (open.back().second++ < part->outline->includes.size()) {
        enter(setup_.view->target(*part, index));
      } else {
        spans[part].second = ++events;
        open.pop_back();
      }
    }
  }
  return spans;
}

void Subject::find_ordered_pairs() {
  spans_ = spans_of(file);
  const auto relate = [&](const SourceFile* provider, const SourceFile* user, Position position) {
    if (provider != user && !includes_before(*user, position, *provider))
      ordered_pairs_.emplace(provider, user);
  };
  for (const SourceFile* part : project_files_) {
    const Outline& outline = *part->outline;
    for (std::size_t at = 0; at < outline.words.size(); ++at) {
      for (const Definition& definition : macros_.definitions(outline.words[at])) {
        if (definition.file != nullptr && closure.set.contains(definition.file)) {
          relate(definition.file, part, outline.words_at[at]);
        }
      }
    }
    // Files that include each other mean different things according to which is entered first.
    for (std::size_t index = 0; index < outline.includes.size() && spans_.contains(part); ++index) {
      const SourceFile* target = setup_.view->target(*part, index);
      const auto span = spans_.find(target);
      if (span != spans_.end() && span->second.second > spans_[part].second)
        ordered_pairs_.emplace(target, part);
    }
  }
  for (const auto& [part, user] : used_declarations_) {
    for (const Name name : user->uses) {
      const auto all = declared_.find(name);
      if (all == declared_.end()) continue;
      for (const auto& [provider, found] : all->second) {
        if (found->kind == Kind::expansion || !is_visible(*found, concerns)) continue;
        // A class is the same class however many files declare it.
        const auto is_at_hand = [&, part = part, user = user, found = found](const Declared& other) {
          return other.declaration->scope == found->scope && other.declaration->kind <= Kind::type &&
                 (other.file == part || includes_before(*part, user->position, *other.file));
        };
        if (found->kind > Kind::type || std::ranges::none_of(all->second, is_at_hand)) {
          relate(provider, part, user->position);
        }
      }
    }
  }
}

void Subject::find_exposed() {
  const auto expose = [&](const std::vector<Definition>& definitions, const FileSet& at_hand) {
    if (std::ranges::any_of(definitions,
                            [&](const Definition& found) { return at_hand.contains(found.file); }))
      return;
    for (const Definition& found : definitions) {
      if (!found.macro->has_parameters) concerns.exposed.push_back(found.file);
    }
  };
  for (const SourceFile* part : project_files_) {
    // A condition on a library's macro, ahead of any include that would define it.
    std::map<Position, FileSet> included;
    for (std::size_t at = 0; at < part->outline->tested.size(); ++at) {
      const std::vector<Definition>& definitions = macros_.library_definitions(part->outline->tested[at]);
      if (definitions.empty()) continue;
      const auto [before, added] = included.try_emplace(part->outline->tested_at[at]);
      if (added) {
        FileList roots = setup_.forced;
        for (Position index = 0; index < before->first; ++index)
          roots.push_back(setup_.view->target(*part, index));
        before->second = closure_of(*setup_.view, roots).set;
      }
      expose(definitions, before->second);
    }
    // A macro that configures a library, which is too late if the library came first.
    for (const Macro& macro : part->outline->macros) {
      const Name name = name_of(macro.name);
      for (const SourceFile* user : macros_.library_users(name)) {
        if (closure.set.contains(user) && has_name(user->outline->tested, name))
          concerns.exposed.push_back(user);
      }
    }
  }
  // A library's macro that has the name of a field, such as st_mtime.
  for (const Name name : concerns.used) expose(macros_.library_definitions(name), closure.set);
}

bool Subject::cares_about(std::string_view macro, const Concerns& about) const {
  return about.everything || can_be_pasted(macro, about) ||
         std::ranges::any_of(macros_.library_users(name_of(macro)),
                             [&](const SourceFile* user) { return closure.set.contains(user); });
}

void Subject::add_effect(const Declaration& found, const Concerns& about, Effect& effect) const {
  if (found.kind == Kind::instantiation || !is_visible(found, about)) return;
  Names names = found.names;
  if (found.kind == Kind::expansion) {
    std::erase_if(names, [&](Name name) {
      const auto all = declared_.find(name);
      const auto is_here = [&](const Declared& other) { return other.declaration->scope == found.scope; };
      return (all != declared_.end() && std::ranges::any_of(all->second, is_here)) ||
             !macros_.definitions(name).empty() || !macros_.library_definitions(name).empty();
    });
    for (const Name name : found.names) {
      for (const Definition& definition : macros_.definitions(name)) {
        std::ranges::copy(definition.macro->declares, std::back_inserter(names));
      }
    }
  }
  bool matters = found.kind == Kind::directive && (found.scope != 0 || !has_name(names, name_of("std")));
  for (const Name name : names) {
    if (!about.uses(name) || found.kind == Kind::directive) continue;
    bool declared = false;
    bool defined = false;
    if (const auto all = declared_.find(name); all != declared_.end()) {
      for (const Declared& other : all->second) {
        if (other.declaration->scope != found.scope) continue;
        declared = true;
        defined = defined || other.declaration->kind != Kind::forward;
      }
    }
    const bool completes = declared && !defined && found.kind != Kind::forward;
    // An entry never depends on the target of a reference.
    const bool is_record = found.kind == Kind::type &&
                           (has_name(found.uses, name_of("mb")) ? has_name(found.uses, name_of("db"))
                                                                : mentions_any(found.uses, macros_.marking));
    if (declared && (found.kind == Kind::forward || (completes && is_record))) continue;
    matters = true;
    effect.completes = effect.completes || completes;
  }
  if (matters) effect.from = std::min(effect.from, found.position);
}

Effect Subject::effect_of(const SourceFile& other, Concerns& about) const {
  const auto [known, added] = about.effects.try_emplace(other.id);
  Effect& effect = known->second;
  if (!added) return effect;
  if (other.outline->unbalanced || other.opaque) effect.from = 0;
  for (const Macro& macro : other.outline->macros) {
    if (!cares_about(macro.name, about)) continue;
    effect.from = std::min(effect.from, macro.position);
    effect.reaches_libraries =
        effect.reaches_libraries || !macros_.library_users(name_of(macro.name)).empty();
  }
  for (const Declaration& found : other.outline->declarations) {
    if (about.everything) effect.from = std::min(effect.from, found.position);
    add_effect(found, about, effect);
  }
  return effect;
}

bool Subject::reorders(const SourceFile& early) const {
  if (!early.is_guarded()) return true;
  if (ordered_pairs_.empty()) return false;
  const Spans spans = spans_of(early);
  return std::ranges::any_of(ordered_pairs_, [&](const auto& pair) {
    const auto [a, b] = pair;
    if (!spans_.contains(a) || !spans_.contains(b)) return false;
    const auto order = [a = a, b = b](const Spans& in) {
      return std::pair(in.at(a).first < in.at(b).first, in.at(a).second < in.at(b).second);
    };
    if (spans.contains(a) && spans.contains(b)) return order(spans) != order(spans_);
    if (spans.contains(a)) return spans_.at(a).second > spans_.at(b).first;
    return spans.contains(b) && spans_.at(b).second > spans_.at(a).first;
  });
}

bool Subject::is_disturbed_by(const SourceFile& early, View& view, Concerns& about) {
  if (about.everything) return true;
  if (early.library && about.exposed.empty()) return false;
  const auto [known, added] = about.exposures.try_emplace(early.id);
  if (!added) return known->second;
  if (!early.library && reorders(early)) return known->second = true;
  const FileSet reached = about.exposed.empty() ? FileSet() : closure_of(view, {&early}).set;
  return known->second = std::ranges::any_of(about.exposed,
                                             [&](const SourceFile* part) { return reached.contains(part); });
}

Concerns& Subject::widened(Concerns& about, const FileList& influencers) {
  const auto [known, added] = widened_.try_emplace({&about, influencers});
  Concerns& wider = known->second;
  if (!added) return wider;
  wider = {.base = &about, .exposed = about.exposed, .everything = influencers.empty()};
  for (const SourceFile* other : influencers) {
    if (other->library) continue;
    const Outline& outline = *other->outline;
    wider.words.insert(outline.tested.begin(), outline.tested.end());
    wider.words.insert(outline.guard);
    for (const Name name : outline.tested) {
      for (const Definition& found : macros_.library_definitions(name)) wider.exposed.push_back(found.file);
      for (const Definition& found : macros_.definitions(name)) {
        if (found.file == nullptr) wider.words.insert(found.macro->uses.begin(), found.macro->uses.end());
      }
    }
    // Until nothing is added, as one of its definitions may use another.
    for (std::size_t size = 0; size != wider.words.size() + wider.used.size() + 1;) {
      size = wider.words.size() + wider.used.size() + 1;
      const auto use = [&](const Names& names, bool is_used) {
        wider.words.insert(names.begin(), names.end());
        if (is_used) wider.used.insert(names.begin(), names.end());
      };
      for (const Macro& macro : outline.macros) {
        if (cares_about(macro.name, wider)) use(macro.uses, wider.uses(name_of(macro.name)));
      }
      for (const Declaration& found : outline.declarations) {
        if (std::ranges::any_of(found.names, [&](Name name) { return wider.uses(name); }))
          use(found.uses, true);
      }
    }
  }
  return wider;
}

Subject& Subjects::of(const SourceFile& file, const Setup& setup) {
  Subject*& subject = by_view_[{&file, setup.view, setup.forced}];
  if (subject != nullptr) return *subject;
  Closure closure = closure_of(*setup.view, setup.with_forced(&file));
  const auto trail = std::pair(&file, closure.trail);
  subject = &by_trail_.try_emplace(trail, file, setup, std::move(closure), macros_).first->second;
  return *subject;
}

const std::string& Subjects::key(const SourceFile& file, const Setup& setup) {
  std::string& key = keys_[{&file, &setup}];
  if (!key.empty()) return key;
  const Subject& subject = of(file, setup);
  Words macros;
  for (const auto& [name, flag] : setup.flags->macros) {
    if (subject.depends_on_unit || subject.cares_about(name, subject.concerns)) macros.push_back(flag);
  }
  return key = sha256_hex(pack(subject.digest, setup.language, macros));
}

}  // namespace mb::sources
