#pragma once

// Writes the headers that map each record to its table, in the vocabulary of <mb/rows/mapping.hpp>.

#include <functional>
#include <map>
#include <string>
#include <vector>

#include "link/linked_records.hpp"

namespace mb {

/// How a generated header stands to the marked file that it is for.
struct Inclusion {
  /// This is what follows `#include`, without the quotes. It is empty for a file that cannot be included.
  std::string path;
  /// The marked file includes a generated header, so its classes may come after their mappings.
  bool is_circular = false;
  bool is_guarded = false;
};

struct CppExport {
  /// The records are linked for each engine, and the first engine's descriptions are the general ones.
  std::vector<LinkedRecords> engines;
  /// This many of `engines` are the project's. Any other is served where it has the same fields.
  std::size_t required_engines = 1;
  std::string default_schema;
  /// It is given a marked file, as entries name it, and the path of its generated header.
  std::function<Inclusion(const std::string& file, const std::string& header)> inclusion_of;
};

/// Maps the path of each header, from the output folder, to its text. A record that cannot be mapped gets a
/// warning, and a mapping that does not compile where it is used.
std::map<std::string, std::string> export_cpp(const CppExport& request, Diagnostics& diagnostics);

}  // namespace mb
