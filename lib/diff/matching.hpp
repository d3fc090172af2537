#pragma once

// Pairs each object of the new schema with one of the old. An old object with no match is dropped, and a new
// one with no match is created, even when the two have the same name.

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
  /// The outer key is the table's new name.
  std::map<QualifiedName, std::map<std::string, std::string>> columns;
  std::map<QualifiedName, QualifiedName> enums;
};

/// Matches objects by name and by `renamed_from`. Reports each rename that is ambiguous.
Matching match_names(const SchemaSpec& before, const DesiredSchema& after, Diagnostics& diagnostics);

struct LabelDelta {
  /// These are the labels that are renamed, or that others replace.
  std::vector<LabelMove> moves;
  std::vector<std::string> added;
  /// These labels are gone, with nothing to take their rows.
  std::vector<std::string> removed;
};

/// Matches the labels of an enum. Here a derived former name is taken as certain, because an undo knows what
/// was renamed. The members of an embedded struct are matched the same way, with another `kind` for the
/// messages.
LabelDelta match_labels(const std::vector<std::string>& before, const std::vector<std::string>& after,
                        const std::map<std::string, LabelNotes>& notes, Diagnostics& diagnostics,
                        std::string_view kind = "label");

/// Returns the added label that a removed one was most likely renamed to, or an empty string if none was
/// added.
std::string likely_successor(const std::string& removed, const LabelDelta& labels);

/// Returns the notes of an object, or blank ones.
template <class Key, class Value>
const Value& notes_of(const std::map<Key, Value>& all, const Key& name) {
  static const Value blank;
  const auto found = all.find(name);
  return found == all.end() ? blank : found->second;
}

}  // namespace mb
