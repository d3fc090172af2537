#include "sources/reading/preambles.hpp"

#include <algorithm>

#include "support/hash.hpp"

namespace mb::sources {
namespace {

/// The macros of the flags that a library mentions, and those that their values name.
std::map<std::string, std::string> library_macros(const Flags& flags, MacroTable& table) {
  std::map<std::string, std::string> kept;
  for (bool grew = true; grew;) {
    grew = false;
    for (const auto& macro : flags.macros) {
      const auto names_it = [&](const auto& other) {
        return other.second.find(macro.first) != std::string::npos;
      };
      const bool wanted =
          !table.library_users(name_of(macro.first)).empty() || std::ranges::any_of(kept, names_it);
      if (wanted && kept.insert(macro).second) grew = true;
    }
  }
  return kept;
}

}  // namespace

const std::string& Preambles::family_of(const Setup& setup) {
  std::string& family = families_[&setup];
  if (!family.empty()) return family;
  const SearchPath& path = setup.view->path;
  const Words system(path.folders.begin() + static_cast<std::ptrdiff_t>(path.first_system),
                     path.folders.end());
  return family = pack(setup.language, library_macros(*setup.flags, survey_.macros), system);
}

void Preambles::enrol(const SourceFile& file, const Setup& setup) { waiting_.emplace(&file, &setup); }

/// Writing one costs a quarter of a parse, which a project of a few files may never win back.
bool Preambles::would_pay(std::size_t sharers) const {
  constexpr std::size_t many_files = 4;
  constexpr std::size_t many_commands = 16;
  constexpr int many_runs = 3;
  const auto is_preamble = [](const auto& cached) { return cached.second.stamp.exists(); };
  return std::ranges::any_of(survey_.cache.replies, is_preamble) || sharers >= many_files ||
         survey_.graph.jobs.size() >= many_commands || survey_.cache.parsing_runs >= many_runs;
}

std::string Preambles::build(const std::string& key, const Setup& setup, const std::string& text,
                             const FileSet& known) {
  std::string file = survey_.cache.preamble_file(key);
  if (file.empty()) return {};
  const Flags flags{.macros = library_macros(*setup.flags, survey_.macros)};
  std::vector<Parse> parses(1);
  parses[0].request = parser_.request_for_text({&flags, setup.language, setup.view}, text);
  parses[0].request.main_file += ".hpp";
  parses[0].request.preamble = file;
  parses[0].request.write_preamble = true;
  parses[0].reason = "to precompile them";
  parser_.run(parses);
  CachedReply* cached = parser_.remember(key, std::move(parses[0].reply), known);
  if (cached == nullptr || !cached->reply.complete) return {};
  cached->stamp = stamp_of(file);
  return file;
}

std::string Preambles::for_unit(const FileList& files, const Setup& setup, std::size_t sharers) {
  if (!survey_.cache.is_stored() || !would_pay(sharers)) return {};
  for (const auto& [file, its_setup] : std::exchange(waiting_, {})) {
    std::set<std::string>& names = headers_[family_of(*its_setup)];
    for (const SourceFile* part : survey_.subjects.of(*file, *its_setup).own.files) {
      for (std::size_t index = 0; !part->library && index < part->outline->includes.size(); ++index) {
        const Include& include = part->outline->includes[index];
        const SourceFile* target = its_setup->view->target(*part, index);
        if (target != nullptr && target->library && !include.conditional && !include.nested &&
            !include.next) {
          names.insert(include.name);
        }
      }
    }
  }
  View& view = *setup.view;
  FileList roots;
  std::string text;
  for (const std::string& name : headers_[family_of(setup)]) {
    const SourceFile* header = view.search(name, view.path.first_angled);
    const auto is_plain = [](const SourceFile* part) { return part->library && !part->marked; };
    if (header == nullptr || header->outline == nullptr) continue;
    survey_.load(*header, setup);
    if (!std::ranges::all_of(closure_of(view, {header}).files, is_plain)) continue;
    roots.push_back(header);
    text += "#include <" + name + ">\n";
  }
  const auto is_safe = [&](const SourceFile* file) {
    FileList unit = roots;
    std::ranges::copy(setup.with_forced(file), std::back_inserter(unit));
    return survey_.contexts().is_undisturbed(*file, setup, unit);
  };
  if (roots.empty() || !std::ranges::all_of(files, is_safe)) return {};

  const Closure closure = closure_of(view, roots);
  const std::string key = sha256_hex(pack(family_of(setup), text, closure.trail)).substr(0, 32);
  const auto [ready, added] = ready_.try_emplace(key);
  if (!added) return ready->second;
  const CachedReply* cached = parser_.recall(key);
  if (cached != nullptr && !cached->reply.complete) return {};
  std::string file = survey_.cache.preamble_file(key);
  const bool intact = cached != nullptr && cached->stamp == stamp_of(file);
  return ready->second = intact ? file : build(key, setup, text, closure.set);
}

}  // namespace mb::sources
