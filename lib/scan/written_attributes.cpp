#include "scan/written_attributes.hpp"

#include <clang/AST/DeclCXX.h>

#include <algorithm>

namespace mb::scan {

using namespace clang;

std::vector<WrittenAttribute> written_attributes(const Decl& decl) {
  std::vector<WrittenAttribute> found;
  const auto collect = [&](const Decl& from) {
    for (const Decl* each : from.redecls()) {
      const StoredAttribute* on_engine = nullptr;
      for (const auto* stored : each->specific_attrs<StoredAttribute>()) {
        const std::string_view name = attribute_name(*stored);
        const auto same = [&](const WrittenAttribute& other) {
          return other.stored->getLocation() == stored->getLocation();
        };
        if (!name.empty() && std::ranges::none_of(found, same)) found.push_back({stored, name, on_engine});
        if (name == "on_engine") on_engine = stored;
      }
    }
  };
  collect(*decl.getCanonicalDecl());
  if (const auto* record = dyn_cast<CXXRecordDecl>(&decl)) {
    if (const CXXRecordDecl* pattern = record->getTemplateInstantiationPattern()) collect(*pattern);
  }
  return found;
}

}  // namespace mb::scan
