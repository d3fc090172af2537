#pragma once

// A shard is a run of the marked files, in order of path. Each of its entries says which shard it is from and
// how many have work, so that a missing one is an error rather than a batch of dropped tables.

#include <string>
#include <vector>

#include "sources/scan.hpp"

namespace mb::sources {

/// Whether the marked file with this index, of `files`, is the shard's.
bool is_in_shard(Shard shard, std::size_t index, std::size_t files);

/// Adds the shard's number to each entry. `marked` names the marked files of the whole project.
void label_shard(std::vector<Entry>& entries, Shard shard, const std::vector<std::string>& marked);

/// Throws unless every shard with work is there, and drops the entries that only stand for an empty one.
void check_shards(std::vector<Entry>& entries);

}  // namespace mb::sources
