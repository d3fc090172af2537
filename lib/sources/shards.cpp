#include "sources/shards.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <map>
#include <set>

#include "support/hash.hpp"
#include "support/text.hpp"

namespace mb::sources {
namespace {

std::size_t shards_with_work(Shard shard, std::size_t files) {
  return std::min(static_cast<std::size_t>(shard.count), files);
}

int number_in(const std::string& text) {
  int number = 0;
  std::from_chars(text.data(), text.data() + text.size(), number);
  return number;
}

bool is_placeholder(const Entry& entry) {
  return !entry.shard.empty() && entry.is_template && entry.where.file.empty();
}

}  // namespace

bool is_in_shard(Shard shard, std::size_t index, std::size_t files) {
  return index * shards_with_work(shard, files) / files + 1 == static_cast<std::size_t>(shard.index);
}

void label_shard(std::vector<Entry>& entries, Shard shard, const std::vector<std::string>& marked) {
  const std::size_t working = shards_with_work(shard, marked.size());
  if (entries.empty() && static_cast<std::size_t>(shard.index) <= working) {
    Entry& placeholder = entries.emplace_back();
    placeholder.schema = "public";
    placeholder.name = placeholder.table = placeholder.cpp_template = "empty_shard";
    placeholder.provisional = placeholder.is_template = true;
  }
  const std::string label = fmt::format("{}/{}/{}/{}", shard.index, shard.count, working,
                                        sha256_hex(join(marked, "\n")).substr(0, 8));
  for (Entry& entry : entries) entry.shard = label;
}

void check_shards(std::vector<Entry>& entries) {
  std::map<std::vector<std::string>, std::set<int>> scans;
  for (const Entry& entry : entries) {
    if (entry.shard.empty()) continue;
    const std::vector<std::string> parts = split(entry.shard, '/');
    if (parts.size() != 4) {
      throw Error(entry.read_at, fmt::format("'{}' is not the label of a shard", entry.shard),
                  "run `mb scan --shard` again");
    }
    scans[{parts.begin() + 1, parts.end()}].insert(number_in(parts[0]));
  }
  Diagnostics problems;
  for (const auto& [scan, present] : scans) {
    constexpr std::size_t max_listed = 20;
    std::vector<std::string> missing;
    for (int index = 1; index <= number_in(scan[1]) && missing.size() < max_listed; ++index) {
      if (!present.contains(index)) missing.push_back(fmt::format("{}/{}", index, scan[0]));
    }
    if (missing.empty()) continue;
    problems.error({}, fmt::format("the entries of shard {} are missing", join(missing, ", ")),
                   scans.size() > 1
                       ? "these shards are from different scans: run them all on one commit, with one N"
                       : fmt::format("add the output of `mb scan --shard {}`; without it, its tables "
                                     "would look dropped",
                                     missing.front()));
  }
  problems.throw_if_failed();
  std::erase_if(entries, is_placeholder);
}

}  // namespace mb::sources
