#pragma once

// Gives the rows of a binary result to a sink. It goes by the types that the server reports, as those of a
// view or of a widened column may differ from the description's.

#include "driver.hpp"
#include "postgres/session.hpp"
#include "postgres/type_catalog.hpp"

namespace mb::rows::detail::postgres {

void report_columns(const PGresult* result, ResultSink& sink);

/// `total` is the number of rows to announce. A value of a type with no decoder arrives as text.
void read_rows(const PGresult* result, ResultSink& sink, std::size_t total, Session& session,
               TypeCatalog& catalog);

}  // namespace mb::rows::detail::postgres
