#include "diff/comments.hpp"

#include "model/describe.hpp"
#include "sql/quote.hpp"

namespace mb {

std::string hazard_comment(const Change& change) {
  if (change.hazard.empty()) return {};
  return sql_comment((change.risk == Risk::destructive ? "Destructive hazard: " : "Hazard: ") +
                     change.hazard);
}

std::string no_sql_comment(const Change& change) {
  return sql_comment("Needs no SQL: " + describe(change.operation));
}

std::string manual_migration(const ChangeList& list, const std::string& draft) {
  std::string text =
      "-- Write this migration by hand. It must leave the database as these changes would:\n--\n";
  for (const Change& change : list.changes) text += sql_comment("  " + describe(change.operation));
  return text + "--\n-- A draft follows, which may lose data as it stands. Leave out BEGIN and COMMIT.\n" +
         "-- `mb db verify` then checks the result.\n" + sql_comment(draft);
}

}  // namespace mb
