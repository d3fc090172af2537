#include "sql/quote.hpp"

#include <fmt/format.h>

#include "support/text.hpp"

namespace mb {

std::string quote(std::string_view name) { return '"' + replace_all(name, "\"", "\"\"") + '"'; }

std::string quote(const QualifiedName& name) { return quote(name.schema) + "." + quote(name.name); }

std::string quote_list(const std::vector<std::string>& names) {
  std::vector<std::string> quoted;
  for (const std::string& name : names) quoted.push_back(quote(name));
  return join(quoted, ", ");
}

std::string sql_comment(std::string_view text) {
  std::string comment;
  for (const std::string& line : split(replace_all(replace_all(text, "\r\n", "\n"), "\r", "\n"), '\n')) {
    comment += line.empty() ? "--\n" : "-- " + line + "\n";
  }
  return comment;
}

}  // namespace mb
