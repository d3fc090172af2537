#pragma once

// Parses the project's real sources, for the marked files that cannot be read alone, and keeps the replies.

#include "sources/comparison/compare.hpp"

namespace mb::sources {

struct Inclusion {
  const TranslationUnit* includer = nullptr;
  Reached reached;
};

class RealUnits {
 public:
  RealUnits(ScopeContext& context, Parser& parser) : context_(context), parser_(parser) {}

  /// Parses the units, and keeps their replies. Each unit comes with the reason that `-v` shows.
  void parse(const std::vector<std::pair<const TranslationUnit*, std::string>>& units);
  /// Parses more units than their replies would fit in memory. `take` says whether to keep each reply.
  void parse_all(const std::vector<const TranslationUnit*>& units, const std::string& reason,
                 const std::function<bool(const TranslationUnit&, const UnitReply&)>& take,
                 const std::function<void()>& on_done = {});
  /// Returns null until the unit is parsed.
  const UnitReply* reply_of(const TranslationUnit& unit) const;

  /// Chooses the unit to parse, whatever the cache holds. It prefers one with no missing header, that is sure
  /// to include the file, and that costs least for the number of wanted files that it includes.
  const Inclusion& best_of(const std::vector<const Inclusion*>& candidates,
                           const std::map<const TranslationUnit*, std::size_t>& wanted_files);

 private:
  struct Cost {
    bool lacks_header = false;
    std::size_t includes = 0;
  };
  const Cost& cost_of(const TranslationUnit& unit);

  ScopeContext& context_;
  Parser& parser_;
  std::map<const TranslationUnit*, UnitReply> replies_;
  std::map<const TranslationUnit*, Cost> costs_;
  std::function<void()> on_done_;
};

}  // namespace mb::sources
