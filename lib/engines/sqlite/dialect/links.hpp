#pragma once

// The SQL that carries references over: to a converted key, into a junction, and out of one.

#include <string>

#include "engines/sqlite/dialect/lineage.hpp"
#include "engines/sqlite/dialect/migration_writer.hpp"
#include "engines/sqlite/dialect/row_query.hpp"

namespace mb::sqlite {

/// In both, `query` is that of the table which holds the reference.
RowQuery::Values follow_key(const change::FollowKey& op, const RowQuery& query, const Lineage& lineage);
RowQuery::Values links_from_junction(const change::CopyLinks& op, const RowQuery& query,
                                     const Lineage& lineage);

/// The SELECT of the rows for a new junction.
std::string links_query(const change::CopyLinks& op, const Lineage& lineage);
void insert_links(const change::CopyLinks& op, const Lineage& lineage, MigrationWriter& out);

}  // namespace mb::sqlite
