#pragma once

#include <vector>

#include "model/entry.hpp"
#include "scan/unit.hpp"

namespace mb::scan {

/// Returns the entries that a declaration marked `db`, `view` or `view_sql` stands for. A class or an alias
/// has one; a template has its own and one for each explicit instantiation; a function has those that it
/// returns.
std::vector<Entry> read_records(Unit& unit, clang::Decl& decl);

}  // namespace mb::scan
