#include "diff/consent.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "support/text.hpp"

namespace mb {

std::vector<std::string> names_in_use(const Consent& consent, const std::vector<Hazard>& hazards) {
  const std::set<std::string> given(consent.names.begin(), consent.names.end());
  std::set<std::string> used;
  for (const Hazard& hazard : hazards) {
    std::ranges::copy_if(hazard.names, std::inserter(used, used.end()),
                         [&](const auto& name) { return given.contains(name); });
  }
  return {used.begin(), used.end()};
}

void refuse_unused_names(const Consent& consent, const std::vector<Hazard>& hazards) {
  const std::vector<std::string> used = names_in_use(consent, hazards);
  std::vector<std::string> offered;
  for (const Hazard& hazard : hazards) {
    if (hazard.risk == Risk::destructive) offered.push_back(hazard.names.at(0));
  }
  Diagnostics diagnostics;
  for (const std::string& name : consent.names) {
    if (std::ranges::binary_search(used, name)) continue;
    const auto longer =
        std::ranges::find_if(offered, [&](const std::string& whole) { return whole.ends_with("." + name); });
    const std::string meant = longer != offered.end() ? *longer : closest_match(name, offered);
    diagnostics.error({}, fmt::format("--allow {} matches no destructive change", shell_word(name)),
                      offered.empty() ? "nothing here needs consent, so leave it out"
                      : meant.empty() ? "run the command without it to see what needs consent"
                                      : fmt::format("did you mean --allow {}?", shell_word(meant)));
  }
  diagnostics.throw_if_failed(Exit::usage);
}

std::vector<Diagnostic> find_blocked(const Consent& consent, const std::vector<Hazard>& hazards,
                                     const std::function<bool(const Hazard&)>& needs_consent,
                                     std::string_view command) {
  if (consent.all) return {};
  const std::set<std::string> given(consent.names.begin(), consent.names.end());
  std::vector<Diagnostic> blocked;
  std::set<std::string> listed;
  std::set<std::string> flagged = given;
  std::string flags;
  for (const std::string& name : consent.names) flags += " --allow " + shell_word(name);
  for (const Hazard& hazard : hazards) {
    if (!needs_consent(hazard) ||
        std::ranges::any_of(hazard.names, [&](const auto& name) { return given.contains(name); }))
      continue;
    // Each column that shares a label reports its removal.
    if (!listed.insert(hazard.text).second) continue;
    const std::string flag = "--allow " + shell_word(hazard.names.at(0));
    if (flagged.insert(hazard.names[0]).second) flags += " " + flag;
    blocked.push_back(
        {hazard.where, "blocked: this " + hazard.text,
         fmt::format("{}{}to go ahead: {}", hazard.remedy, hazard.remedy.empty() ? "" : "\n", flag),
         hazard.remarks, Severity::error, std::string(code_name(hazard.code))});
  }
  if (blocked.empty()) return {};
  constexpr std::size_t longest_command = 2000;
  blocked.push_back(
      {{},
       fmt::format("{} blocked, so nothing was changed", counted(blocked.size(), "destructive change")),
       fmt::format(
           "{}to consent to whatever there is: {} --allow-destructive",
           flags.size() > longest_command ? "" : fmt::format("to consent to these: {}{}\n", command, flags),
           command)});
  return blocked;
}

}  // namespace mb
