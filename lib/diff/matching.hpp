#pragma once

// Which object of the new schema is which of the old. An old object with no match is dropped, and a new one
// is created, even when the two have one name.

#include <map>
#include <string>
#include <vector>

#include "mb/diff.hpp"
#include "model/notes.hpp"
#include "support/diagnostics.hpp"

namespace mb {

/// Each map goes from the new name to the old.
struct Matching {
  std::map<QualifiedName, QualifiedName> tables;
  /// By the table's new name.
  std::map<QualifiedName, std::map<std::string, std::string>> columns;
  std::map<QualifiedName, QualifiedName> enums;
};

/// By name, and by `renamed_from`. Reports each rename that is ambiguous.
Matching match_names(const SchemaSpec& before, const DesiredSchema& after, Diagnostics& diagnostics);

struct LabelDelta {
  /// Renames, and the labels that others replace.
  std::vector<LabelMove> moves;
  std::vector<std::string> added;
  /// Gone, with nothing to take their rows.
  std::vector<std::string> removed;
};

/// A derived former name here is no candidate but a fact, as an undo knows what was renamed. The members of
/// an embedded struct are matched the same way, with another `kind` for the messages.
LabelDelta match_labels(const std::vector<std::string>& before, const std::vector<std::string>& after,
                        const std::map<std::string, LabelNotes>& notes, Diagnostics& diagnostics,
                        std::string_view kind = "label");

/// The added label that a removed one was most likely renamed to; empty when none was added.
std::string likely_heir(const std::string& removed, const LabelDelta& labels);

/// The notes of an object, or blank ones.
template <class Key, class Value>
const Value& notes_of(const std::map<Key, Value>& all, const Key& name) {
  static const Value blank;
  const auto found = all.find(name);
  return found == all.end() ? blank : found->second;
}

}  // namespace mb
