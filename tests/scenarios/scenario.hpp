#pragma once

#include <string>

#include "harness/catalog.hpp"

namespace mb::test {

/// One edit of a model whose database holds rows. In the C++, `Id` is a 64-bit integer, and the usual
/// standard headers and `mb::Ref` are at hand.
struct Edit {
  std::string before;
  /// SQL that fills the database.
  std::string rows;
  std::string after;
  /// With no flags, `generate` exits with 4 and says all of these.
  Words blocked;
  Words flags;
  /// What `generate` then says. With none and no `blocked`, it must not warn.
  Words warns;
  /// What the new files hold, in this order.
  Words sql;
  std::size_t files = 1;
  /// The push fails with these words, and changes nothing.
  std::string aborts;
  /// Run after that, so that a second push succeeds.
  std::string mend;
  /// SQL whose last statement gives `expect`, as in `1|ann; 2|NULL`.
  std::string query;
  std::string expect;
  /// Likewise, after the edit is undone.
  std::string undone_query;
  std::string undone_expect;
  /// The rows cannot go back, so the undo fails with these words. It is still tried on an empty database.
  std::string undo_aborts;
  std::string config_before;
  std::string config_after;
};

/// Carries it out with the real `mb` and a real server. Beyond what the Edit asks for, the catalog must equal
/// that of a database made fresh from the new model, a replay from empty must give the same, and a further
/// `generate` must write nothing. `--online` must end with the same rows and catalog, and an undo with the
/// old catalog.
void verify(const Edit& edit);

/// `generate` exits with `code` and says all the phrases, whatever the consent, and writes nothing.
void verify_refused(const std::string& before, const std::string& after, int code, const Words& phrases);

/// Puts the aliases and headers that an Edit may rely on before the records, on one line.
void set_records(const Workspace& workspace, const std::string& records);

}  // namespace mb::test
