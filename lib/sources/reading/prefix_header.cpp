#include "sources/reading/prefix_header.hpp"

namespace mb::sources {
namespace {

const SourceFile* first_header(const SourceFile& source, HeaderSearch& header_search) {
  const SourceFile* header = source.includes().empty() ? nullptr : header_search.target(source, 0);
  if (header == nullptr || header->library || header_search.leading.contains(header) ||
      source.includes()[0].probe)
    return nullptr;
  // The header must be safe to include twice, since the marked file may include it again. A `config.h` often
  // has no guard, but it has no code either.
  return header->is_guarded() || header->outline->words.empty() ? header : nullptr;
}

}  // namespace

PrefixHeader::PrefixHeader(const std::vector<CompileJob>& jobs) {
  std::map<const SourceFile*, std::size_t> counts;
  std::size_t total = 0;
  for (const CompileJob& job : jobs) {
    if (!job.is_parsed()) continue;
    ++total;
    ++counts[first_header(*job.source, *job.setup->header_search)];
  }
  for (const auto& [header, count] : counts) {
    if (count > 1 && 2 * count > total) header_ = header;
  }
}

const SourceFile* PrefixHeader::in(const TranslationUnit& unit) const {
  const bool has_it = header_ != nullptr && !unit.main_file.empty() &&
                      first_header(*unit.roots.front(), *unit.setup->header_search) == header_;
  return has_it ? header_ : nullptr;
}

}  // namespace mb::sources
