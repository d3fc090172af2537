#pragma once

// What the files that build the HTML export share.

#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "export/export.hpp"

namespace mb::exports {

/// The tables in the order of the page. A table's number makes its ids, so no name is ever part of one.
struct PageTables {
  struct Item {
    QualifiedName name;
    std::string shown;
    const Table* table = nullptr;
    const TableNotes* notes = nullptr;
    /// The kind is `table`, `junction`, `lookup`, `external` or `view`.
    std::string_view kind;
  };
  std::vector<Item> items;
  std::map<QualifiedName, std::size_t> numbers;
};

/// Escapes text for use as content, or as an attribute in double quotes. All users' text goes through this.
std::string html(std::string_view text);

std::string diagram_svg(const PageTables& tables, Diagnostics& diagnostics);

}  // namespace mb::exports
