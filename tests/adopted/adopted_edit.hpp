#pragma once

#include <string>
#include <utility>
#include <vector>

#include "harness/database.hpp"

namespace mb::test {

/// A project whose database belongs to a role that is no superuser, and gives its sessions odd settings.
class OwnedSite {
 public:
  OwnedSite();

  Workspace project;
  TestDatabase db{project};

  /// As the owner.
  void execute(const std::string& sql);
  /// Loads the SQL, then pulls it to `model.hpp`, generates and baselines.
  void adopt(const std::string& sql);
  /// Generates and pushes the records.
  void create(const std::string& records);
  /// Runs `mb generate`. Scanning is most of a case's time, so each header is scanned once.
  ProcessResult generate(Words flags = {}) const;
  /// The lines of `pg_dump --schema-only`, less the history's.
  Words dump() const;
  /// Applies the last files as another tool would.
  ProcessResult run_with_psql(std::size_t files) const;
};

/// One edit of a database that holds more than mb knows of.
struct AdoptedEdit {
  /// SQL to adopt; or else the records that mb makes the tables from.
  std::string adopt;
  std::string records;
  /// Run after either, as the owner.
  std::string setup;
  /// Replacements in the header.
  std::vector<std::pair<std::string, std::string>> edit;
  Words flags;
  /// What `generate` says.
  Words warns;
  /// The migration fails with these words, and changes nothing.
  Words stops;
  /// Run after that, so that it succeeds.
  std::string mend;
  /// What the migration prints.
  Words reports;
  /// Each line in which the dumps before and after differ holds one of these.
  Words changes;
  /// SQL whose last statement gives `expect`, to a superuser.
  std::string query;
  std::string expect;
  /// A rollback brings back the old dump.
  bool undoes = true;
  bool online_too = true;
};

/// Carries it out with `mb db push`, with psql, and with `--online`.
void verify(const AdoptedEdit& edit);

}  // namespace mb::test
