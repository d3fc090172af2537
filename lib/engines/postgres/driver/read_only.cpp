#include "engines/postgres/driver/read_only.hpp"

#include <fmt/format.h>

#include "engines/postgres/driver/migration_lock.hpp"

namespace mb::postgres {

ReadOnlyTransaction::ReadOnlyTransaction(Connection& connection) : connection_(connection) {
  try {
    // The role that ran the migrations may have had more on its path than this one.
    // A SQL_ASCII database may hold any bytes, and refuses to send as UTF-8 those that are not.
    connection.query(fmt::format(R"(
BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY;
SELECT {}, CASE getdatabaseencoding() WHEN 'SQL_ASCII' THEN set_config('client_encoding', 'SQL_ASCII', true) END;
SET LOCAL quote_all_identifiers = off; SET LOCAL jit = off;
SET LOCAL extra_float_digits = 1; SET LOCAL bytea_output = hex; SET LOCAL intervalstyle = postgres;
SET LOCAL datestyle = iso; SET LOCAL lock_timeout = '10s'; SET LOCAL max_parallel_workers_per_gather = 0;
SELECT set_config('search_path',
                  concat_ws(', ', nullif(nullif(current_setting('search_path'), ''), '""'), 'public, extensions'), true))",
                                 reading_settings_sql(true)));
  } catch (const ServerError&) {
    connection.roll_back();
    throw;
  }
}

std::vector<QueryResult> query_batch(const ReadOnlyTransaction& transaction,
                                     const std::vector<std::string>& queries) {
  if (queries.empty()) return {};
  // A read-only role can create no function and no table, so the texts travel in a setting.
  const Rows rows = transaction.connection().query(fmt::format(R"(
SELECT set_config('mb.texts', {}::text, true) IS NULL;
DO $$ DECLARE question text; answer text; answers text[]; BEGIN
  FOREACH question IN ARRAY current_setting('mb.texts')::text[] LOOP
    BEGIN
      EXECUTE question INTO answer;
      answers := array_append(answers, '00000' || coalesce(answer, ''));
    EXCEPTION WHEN OTHERS THEN
      answers := array_append(answers, SQLSTATE || SQLERRM);
    END;
  END LOOP;
  PERFORM set_config('mb.texts', answers::text, true);
END $$;
SELECT unnest(current_setting('mb.texts')::text[]))",
                                                               server_array(queries)));
  constexpr std::size_t code_length = 5;
  std::vector<QueryResult> answers;
  for (int row = 0; row < rows.size(); ++row) {
    const std::string text = rows.text(row, 0);
    answers.push_back(
        {text.substr(code_length), text.starts_with("00000") ? "" : text.substr(0, code_length)});
  }
  return answers;
}

}  // namespace mb::postgres
