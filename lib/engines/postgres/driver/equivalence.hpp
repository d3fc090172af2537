#pragma once

// Whether two pieces of SQL mean the same, however they are spelled. The server decides: it plans both, which
// resolves names, casts and constants, and changes nothing.

#include <optional>
#include <string>
#include <vector>

#include "engine/inspector.hpp"
#include "engines/postgres/driver/read_only.hpp"

namespace mb::postgres {

/// Two SELECTs that are the same if an object is as it should be.
struct QueryPair {
  std::string expected;
  std::string actual;
};

/// A SELECT of these expressions over the table's columns, which needs no right to read the table.
std::string select_expressions(const Table& table, const std::vector<std::string>& expressions);
/// A SELECT of a view's first columns, as a `*` in its query may stand for more by now.
std::string select_view(const std::string& query, std::size_t columns);

/// Nothing when two index definitions differ in more than their expressions; else those, to be compared.
/// `operator_classes` are those of the actual index, where they are known.
std::optional<QueryPair> index_queries(const Table& table, const std::string& expected,
                                       const std::string& actual,
                                       const std::vector<std::string>& operator_classes);

/// Judges all the pairs in one round trip.
std::vector<Equivalence> compare_queries(const ReadOnlyTransaction& transaction,
                                         const std::vector<QueryPair>& pairs);

}  // namespace mb::postgres
