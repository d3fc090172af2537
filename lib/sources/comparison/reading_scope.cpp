#include "sources/comparison/reading_scope.hpp"

#include <limits>

namespace mb::sources {

MacroValues& ScopeContext::values_in(const TranslationUnit& includer) {
  if (last_includer_.setup == nullptr) {
    FileList wanted;
    for (const SourceFile& file : scan_context.files.all()) {
      if (!file.library || file.marked) wanted.push_back(&file);
    }
    shared_.entered_libraries = ancestors_of(wanted);
  }
  if (!values_ || last_includer_.setup != includer.setup || last_includer_.roots != includer.roots) {
    for (const SourceFile* root : includer.roots) scan_context.load(*root, *includer.setup);
    last_includer_ = includer;
    values_ = std::make_unique<MacroValues>(last_includer_, shared_);
  }
  return *values_;
}

void ScopeContext::note_skipped(const TranslationUnit& includer,
                                const std::map<std::string, std::vector<SkippedRuns>>& skipped) {
  for (const auto& [path, passes] : skipped)
    values_in(includer).note_skipped(*scan_context.files.find(path), passes);
  values_.reset();
}

const IncludeClosure& ScopeContext::closure_of(const FileList& files, const CompileSetup& setup) {
  const FileList roots = TranslationUnit{&setup, files}.all_roots();
  const auto [known, added] = closures_.try_emplace({setup.header_search, roots});
  if (!added) return known->second;
  for (const SourceFile* file : files) scan_context.load(*file, setup);
  return known->second = sources::closure_of(*setup.header_search, roots);
}

ReadingScope::ReadingScope(ScopeContext& context, const SourceFile& file, const FileReading& reading,
                           TranslationUnit origin, Hash nesting)
    : file(file), origin(std::move(origin)), nesting(nesting), query{file.path}, context_(context) {
  ScanContext& scan_context = context.scan_context;
  const CompileSetup& setup = *this->origin.setup;
  const FileSet& included = context.closure_of(file, setup).set;
  for (const UsedRange& range : reading.uses) {
    const SourceFile* holder = scan_context.files.find(range.file);
    if (holder == nullptr || (range.is_optional && !included.contains(holder))) continue;
    if (!included.contains(holder) && std::ranges::count(borrowed, holder) == 0) borrowed.push_back(holder);
    query.ranges.push_back(range);
  }
  // NOLINTNEXTLINE(modernize-loop-convert): the nested files join the list
  for (std::size_t at = 0; at < query.ranges.size(); ++at) {
    const SourceFile& holder = *scan_context.files.find(query.ranges[at].file);
    scan_context.load(holder, setup);
    add_nested_files(holder, UsedRange(query.ranges[at]));
  }
  for (const UsedRange& range : query.ranges) used_.push_back({scan_context.files.find(range.file), &range});
}

/// If a file is included in the middle of a used declaration, all of that file counts as used.
void ReadingScope::add_nested_files(const SourceFile& outer, const UsedRange& range) {
  constexpr std::uint32_t no_end = std::numeric_limits<std::uint32_t>::max();
  const Position first = outer.outline->position_of(range.first_line);
  const Position last = outer.outline->position_of(range.last_line);
  for (std::size_t index = 0; !outer.library && index < outer.includes().size(); ++index) {
    const Include& include = outer.includes()[index];
    const bool is_inside = first <= include.position && include.position < last && !include.probe;
    const SourceFile* target = is_inside ? origin.setup->header_search->target(outer, index) : nullptr;
    const auto is_listed = [&](const UsedRange& other) {
      return other.end == no_end && other.file == target->path;
    };
    if (target != nullptr && std::ranges::none_of(query.ranges, is_listed))
      query.ranges.push_back({target->path, 0, no_end, 0, no_end, target->outline->words});
  }
}

const ReadingScope::UnderSetup& ReadingScope::under(const CompileSetup& setup) {
  const auto [known, added] = by_setup_.try_emplace(&setup);
  if (!added) return known->second;
  const IncludeClosure& closure = context_.closure_of(file, setup);
  Hash includes = closure.directives;
  for (const SourceFile* other : borrowed)
    includes = combine(includes, context_.closure_of(*other, setup).directives);
  const auto [macros, is_new] = by_closure_.try_emplace(includes);
  if (is_new) {
    for (const UsedText& text : used_) context_.scan_context.load(*text.file, setup);
    macros->second = find_consulted_macros(file, used_, closure, *setup.header_search,
                                           context_.scan_context.macros, context_.ancestors);
  }
  Hash flags = combine(includes, setup.mode, macros->second.probes);
  for (const auto& [macro, value] : setup.macros) {
    if (has_hash(macros->second.names, macro)) flags = combine(flags, macro, value);
  }
  return known->second = {&macros->second, flags};
}

Hash ReadingScope::signature(const TranslationUnit& includer, Hash its_nesting) {
  const UnderSetup& fixed = under(*includer.setup);
  Hash answers = combine(fixed.flags, its_nesting);
  // Only a real unit shows by which link it comes to a file.
  const auto depends_on_link = [](const UsedText& text) { return text.file->depends_on_link; };
  const bool is_unique = std::ranges::any_of(used_, depends_on_link);
  const ConsultedMacros& consulted = *fixed.consulted;
  if (consulted.contested.empty() && consulted.tested_libraries.empty() && borrowed.empty() && !is_unique)
    return answers;

  MacroValues& values = context_.values_in(includer);
  if (is_unique || values.include_order.is_truncated) return hash_of(pack(includer.setup, includer.roots));
  for (const SourceFile* other : borrowed) {
    if (!other->library) answers = combine(answers, values.conditions_of(*other));
  }
  for (const SourceFile* library : consulted.tested_libraries)
    answers = combine(answers, values.presence_of(*library, context_.ancestors.of(*library), file));
  for (const auto& [macro, place] : consulted.contested)
    answers = combine(answers, values.value_at(macro, place, context_.ancestors.of(*place.file)));
  return answers;
}

}  // namespace mb::sources
