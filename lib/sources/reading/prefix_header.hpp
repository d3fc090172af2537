#pragma once

// In many projects each source starts by including one header, such as `config.h` or `stdafx.h`, and the
// other headers count on that. A marked file is then read after it, which spares the parse of a real source.

#include "sources/comparison/translation_unit.hpp"

namespace mb::sources {

class PrefixHeader {
 public:
  /// Chooses the header that most commands start with, unless it may include a marked file.
  explicit PrefixHeader(const std::vector<CompileJob>& jobs);

  /// Returns the prefix header if the unit starts with it, and otherwise null.
  const SourceFile* in(const TranslationUnit& unit) const;

 private:
  const SourceFile* header_ = nullptr;
};

}  // namespace mb::sources
