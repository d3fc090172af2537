#pragma once

// Which arms of an `#if` no command can take, as they need a macro that nothing defines.

#include "sources/graph/marks.hpp"

namespace mb::sources {

class Branches {
 public:
  Branches(const MacroTable& macros, const IncludeGraph& graph, Cache& cache,
           const Installation& installation)
      : macros_(macros), graph_(graph), cache_(cache), installation_(installation) {}

  /// `branch` is as an outline numbers it. A null file is a command.
  bool may_be_taken(const SourceFile* file, std::uint32_t branch);
  /// By Clang itself, under the flags of any command.
  bool is_predefined(Name macro);
  /// For when more files or commands are known, which may define more macros.
  void forget();

 private:
  bool may_be_defined(Name macro);

  const MacroTable& macros_;
  const IncludeGraph& graph_;
  Cache& cache_;
  const Installation& installation_;
  std::unordered_map<Name, bool> defined_;
  enum class Verdict : char { unknown, open, closed };
  /// By file id and branch.
  std::vector<std::vector<Verdict>> verdicts_;
  std::vector<const Names*> predefined_;
  int depth_ = 0;
};

}  // namespace mb::sources
