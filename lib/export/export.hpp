#pragma once

// Writes the schema as TypeScript, Mermaid or HTML. Each form escapes users' names, labels and comments.

#include <optional>
#include <string>
#include <vector>

#include "mb/diff.hpp"
#include "model/notes.hpp"
#include "support/diagnostics.hpp"

namespace mb {

/// Returns row, insert and update types, enums, and a `Database` type in the shape that Supabase's client
/// takes. Here and in the other forms, objects in `default_schema` are named without it.
std::string export_typescript(const DesiredSchema& desired, const std::string& default_schema);

/// Returns an entity relationship diagram.
std::string export_mermaid(const SchemaSpec& spec, const std::string& default_schema);

struct PastMigration {
  std::string version;
  std::string slug;
  /// A hand-written migration has no change list.
  std::optional<ChangeList> changes;
};

/// Returns one page that needs no other file and no network. It warns if Graphviz is missing.
std::string export_html(const DesiredSchema& desired, const std::string& default_schema,
                        const std::vector<PastMigration>& migrations, Diagnostics& diagnostics);

}  // namespace mb
