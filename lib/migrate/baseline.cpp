#include "migrate/baseline.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <span>

#include "support/log.hpp"
#include "support/text.hpp"

namespace mb {
namespace {

bool is_applied(const History& history, const std::string& version) {
  return history.contains(version) && history.at(version).applied;
}

Error no_such_version(const std::vector<Migration>& migrations, const std::string& version) {
  return Error({}, fmt::format("no migration has the version {}", version),
               migrations.empty()
                   ? "this project has no migrations yet: run `mb generate`"
                   : fmt::format("`mb db status` lists them; the newest is {}", migrations.back().version));
}

}  // namespace

std::vector<const Migration*> baseline(Driver& driver, const std::vector<Migration>& migrations,
                                       const std::string& version) {
  const auto last = std::ranges::find(migrations, version, &Migration::version);
  if (last == migrations.end()) throw no_such_version(migrations, version);
  std::vector<const Migration*> marked;
  driver.read_history();
  driver.record([&](const History& history) {
    std::vector<HistoryEntry> entries;
    for (const Migration& migration : std::span(migrations.begin(), last + 1)) {
      if (is_applied(history, migration.version)) continue;
      entries.push_back(entry_for(migration, "baseline"));
      marked.push_back(&migration);
    }
    return entries;
  });
  return marked;
}

std::string repair(Driver& driver, const std::vector<Migration>& migrations, const std::string& version,
                   bool applied) {
  const auto file = std::ranges::find(migrations, version, &Migration::version);
  const History history = driver.read_history();
  const bool has_file = file != migrations.end();
  if (!has_file && (applied || !history.contains(version))) throw no_such_version(migrations, version);
  const HistoryEntry entry{version, has_file ? file->name : history.at(version).name, "repair",
                           applied ? &*file : nullptr};
  driver.record([&](const History&) { return std::vector{entry}; });
  return fmt::format("{}_{}{}", version, entry.name, driver.dialect().info().extension);
}

void adopt(Driver& driver, const std::vector<const Migration*>& migrations) {
  if (migrations.empty()) return;
  try {
    driver.record([&](const History& history) {
      std::vector<HistoryEntry> entries;
      for (const Migration* migration : migrations) {
        if (is_applied(history, migration->version) &&
            history.at(migration->version).checksum != migration->checksum)
          entries.push_back(entry_for(*migration, "adopt"));
      }
      return entries;
    });
  } catch (const Error& error) {
    log::detail(fmt::format("No checksums were stored for {} of another tool: {}",
                            counted(migrations.size(), "migration"), error.diagnostics().at(0).message));
  }
}

}  // namespace mb
