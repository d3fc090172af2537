#pragma once

// The schema in other forms. Names, labels and comments stay text in each of them.

#include <optional>
#include <string>
#include <vector>

#include "mb/diff.hpp"
#include "model/notes.hpp"
#include "support/diagnostics.hpp"

namespace mb {

/// Row, insert and update types, enums, and a `Database` type in the shape that Supabase's client takes. What
/// is in `default_schema` is named without it, here and in the other forms.
std::string export_typescript(const DesiredSchema& desired, const std::string& default_schema);

/// An entity relationship diagram.
std::string export_mermaid(const SchemaSpec& spec, const std::string& default_schema);

struct PastMigration {
  std::string version;
  std::string slug;
  /// Nothing for a file that the user wrote.
  std::optional<ChangeList> changes;
};

/// One page that needs no other file and no network. Warns when Graphviz is not there to lay the diagram out.
std::string export_html(const DesiredSchema& desired, const std::string& default_schema,
                        const std::vector<PastMigration>& migrations, Diagnostics& diagnostics);

}  // namespace mb
