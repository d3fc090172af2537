#include "sources/reading/real_units.hpp"

#include <algorithm>

#include "support/log.hpp"

namespace mb::sources {

const UnitReply* RealUnits::reply_of(const TranslationUnit& unit) const {
  const auto found = replies_.find(&unit);
  return found == replies_.end() ? nullptr : &found->second;
}

void RealUnits::parse(const std::vector<std::pair<const TranslationUnit*, std::string>>& units) {
  std::vector<ParseTask> parses;
  std::vector<std::tuple<const TranslationUnit*, std::string, IncludeClosure>> waiting;
  for (const auto& [unit, reason] : units) {
    const auto [reply, added] = replies_.try_emplace(unit);
    if (!added) continue;
    for (const SourceFile* root : unit->roots) context_.scan_context.load(*root, *unit->setup);
    IncludeClosure closure = closure_of(*unit->setup->header_search, unit->all_roots());
    std::string key = parser_.key_of(*unit, closure) + "-whole";
    if (const CachedReply* cached = parser_.load_reply(key, closure)) {
      log::detail(context_.scan_context.files.name(*unit->roots.back()) +
                  ": unchanged, so taken from the cache");
      reply->second = cached->reply;
      continue;
    }
    parses.push_back(
        {parser_.request(*unit), {unit->roots.back()}, reason + "\n  command: " + unit->command});
    waiting.emplace_back(unit, std::move(key), std::move(closure));
  }
  parser_.run(parses, on_done_);
  for (std::size_t at = 0; at < parses.size(); ++at) {
    const auto& [unit, key, closure] = waiting[at];
    UnitReply& reply = replies_[unit] = std::move(parses[at].reply);
    parser_.store_reply(key, reply, closure);
    reply.files.clear();
    reply.absent.clear();
  }
}

void RealUnits::parse_all(const std::vector<const TranslationUnit*>& units, const std::string& reason,
                          const std::function<bool(const TranslationUnit&, const UnitReply&)>& take,
                          const std::function<void()>& on_done) {
  constexpr std::size_t wave = 256;
  on_done_ = on_done;
  for (std::size_t first = 0; first < units.size(); first += wave) {
    std::vector<std::pair<const TranslationUnit*, std::string>> part;
    for (std::size_t at = first; at < std::min(units.size(), first + wave); ++at)
      part.emplace_back(units[at], reason);
    parse(part);
    for (const auto& [unit, its_reason] : part) {
      if (!take(*unit, replies_.at(unit))) replies_.erase(unit);
    }
  }
  on_done_ = {};
}

const RealUnits::Cost& RealUnits::cost_of(const TranslationUnit& unit) {
  const auto [known, added] = costs_.try_emplace(&unit);
  if (added) {
    const IncludeOrder& include_order = context_.values_in(unit).include_order;
    known->second = {include_order.lacks_header, include_order.visits.size()};
  }
  return known->second;
}

const Inclusion& RealUnits::best_of(const std::vector<const Inclusion*>& candidates,
                                    const std::map<const TranslationUnit*, std::size_t>& wanted_files) {
  return **std::ranges::min_element(candidates, {}, [&](const Inclusion* candidate) {
    const Cost& cost = cost_of(*candidate->includer);
    const auto wanted = wanted_files.find(candidate->includer);
    const std::size_t files = wanted == wanted_files.end() ? 1 : wanted->second;
    return std::tuple(cost.lacks_header, !candidate->reached.is_sure,
                      static_cast<double>(cost.includes) / static_cast<double>(files));
  });
}

}  // namespace mb::sources
