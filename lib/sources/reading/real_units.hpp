#pragma once

// Parses units as they are, for the marked files that cannot be read alone.

#include "sources/comparison/compare.hpp"

namespace mb::sources {

struct Inclusion {
  const Includer* includer = nullptr;
  Reached reached;
};

class RealUnits {
 public:
  RealUnits(ScopeContext& context, Parser& parser) : context_(context), parser_(parser) {}

  /// Each unit comes with the reason for it, which `-v` shows. Their replies then stay at hand.
  void parse(const std::vector<std::pair<const Includer*, std::string>>& units);
  /// The same for more units than their replies would fit in memory. `take` says whether to keep each.
  void parse_all(const std::vector<const Includer*>& units, const std::string& reason,
                 const std::function<bool(const Includer&, const UnitReply&)>& take,
                 const std::function<void()>& on_done = {});
  /// Null until it is parsed.
  const UnitReply* reply_of(const Includer& unit) const;

  /// The one to parse, whatever the cache holds: one with no missing header, that is sure to include the
  /// file, and that costs least for the number of wanted files that it includes.
  const Inclusion& best_of(const std::vector<const Inclusion*>& candidates,
                           const std::map<const Includer*, std::size_t>& wanted_files);

 private:
  struct Cost {
    bool lacks_header = false;
    std::size_t includes = 0;
  };
  const Cost& cost_of(const Includer& unit);

  ScopeContext& context_;
  Parser& parser_;
  std::map<const Includer*, UnitReply> replies_;
  std::map<const Includer*, Cost> costs_;
  std::function<void()> on_done_;
};

}  // namespace mb::sources
