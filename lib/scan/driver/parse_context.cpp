#include "scan/driver/parse_context.hpp"

namespace mb::scan {

const std::string& ParseContext::path_of(const clang::SourceManager& sources, clang::FileID file) {
  const auto [known, added] = known_paths.try_emplace(file);
  const auto entry = added ? sources.getFileEntryRefForID(file) : std::nullopt;
  if (entry && (request.main_text.empty() || entry->getName() != request.main_file))
    known->second = files->real_path(entry->getName().str());
  return known->second;
}

}  // namespace mb::scan
