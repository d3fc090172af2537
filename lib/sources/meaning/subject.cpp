#include "sources/meaning/subject.hpp"

#include <algorithm>

#include "support/hash.hpp"

namespace mb::sources {

using Kind = Declaration::Kind;

bool can_be_pasted(std::string_view name, const NameSet& words) {
  std::vector<char> reached(name.size() + 1);
  reached[0] = 1;
  for (std::size_t start = 0; start < name.size(); ++start) {
    if (reached[start] == 0) continue;
    if (name[start] >= '0' && name[start] <= '9') reached[start + 1] = 1;
    Name piece = empty_name;
    for (std::size_t end = start; end < name.size(); ++end) {
      piece = name_of(name.substr(end, 1), piece);
      if (words.contains(piece)) reached[end + 1] = 1;
    }
  }
  return reached.back() != 0;
}

bool is_unit_macro(Name name) {
  return name == name_of("__COUNTER__") || name == name_of("__INCLUDE_LEVEL__") ||
         name == name_of("__BASE_FILE__");
}

Subject::Subject(const SourceFile& file, const Setup& setup, Closure closure, MacroTable& macros)
    : file(file),
      setup(setup),
      closure(std::move(closure)),
      own(closure_of(*setup.view, setup.with_forced(&file), Follow::sure)),
      digest(sha256_hex(pack(this->closure.trail))),
      macros_(macros) {
  for (const SourceFile* part : this->closure.files) {
    if (part->marked) digest = sha256_hex(digest + part->path);
    if (part->library && !part->marked) continue;
    project_files.push_back(part);
    depends_on_unit = depends_on_unit || part->opaque;
    words_.insert(part->outline->words.begin(), part->outline->words.end());
  }
  // The value of one -D may name another macro.
  for (std::size_t known = 0; known != words_.size();) {
    known = words_.size();
    for (const Macro* macro : macros_.of_commands) {
      if (cares_about(macro->name)) words_.insert(macro->uses.begin(), macro->uses.end());
    }
  }
  if (std::ranges::any_of(words_, is_unit_macro))
    depends_on_unit = depends_on_unit || std::ranges::any_of(usage().used, is_unit_macro);
}

const Subject::Usage& Subject::usage() const {
  if (usage_) return *usage_;
  Usage& usage = usage_.emplace();
  for (const SourceFile* part : project_files) {
    for (const Declaration& found : part->outline->declarations) {
      if (found.kind == Kind::value) continue;
      for (const Name name : found.names) usage.declared[name].emplace_back(part, &found);
    }
  }
  Names pending;
  const auto use = [&](const Names& names) {
    std::ranges::copy_if(names, std::back_inserter(pending),
                         [&](Name name) { return usage.used.insert(name).second; });
  };
  std::unordered_set<const Declaration*> taken;
  const auto take = [&](const SourceFile& part, const Declaration& found) {
    if (found.kind == Kind::value || !taken.insert(&found).second) return;
    use(found.uses);
    use(part.outline->include_switches);
  };
  for (const Declaration& found : file.outline->declarations) take(file, found);
  if (taken.empty()) use(file.outline->words);
  NameSet settled;
  while (!pending.empty()) {
    const Name name = pending.back();
    pending.pop_back();
    for (const Definition& definition : macros_.definitions(name)) {
      if (definition.file != nullptr && !closure.set.contains(definition.file)) continue;
      use(definition.macro->uses);
      if (definition.file != nullptr && !definition.macro->conditional) settled.insert(name);
    }
    const auto declarations = usage.declared.find(name);
    if (declarations == usage.declared.end()) continue;
    const bool is_macro = !macros_.definitions(name).empty() || !macros_.library_definitions(name).empty();
    for (const auto& [part, found] : declarations->second) {
      if (!is_macro || found->kind != Kind::expansion) take(*part, *found);
    }
  }
  for (const SourceFile* part : project_files) {
    std::ranges::copy_if(part->outline->switches, std::back_inserter(usage.switches),
                         [&](Name name) { return usage.used.contains(name) && !settled.contains(name); });
  }
  sort_names(usage.switches);
  // A file may also refuse to be read without a macro, with `#error`.
  usage.used.insert(file.outline->switches.begin(), file.outline->switches.end());
  return usage;
}

bool Subject::cares_about(std::string_view macro) const {
  return can_be_pasted(macro, words_) ||
         std::ranges::any_of(macros_.library_users(name_of(macro)),
                             [&](const SourceFile* user) { return closure.set.contains(user); });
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
    if (subject.depends_on_unit || subject.cares_about(name)) macros.push_back(flag);
  }
  return key = sha256_hex(pack(subject.digest, setup.language, macros));
}

}  // namespace mb::sources
