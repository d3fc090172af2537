#pragma once

// Turns an entry's Shape into the ValueShape that the snapshot stores, and notes for the diff.

#include "link/records.hpp"
#include "model/notes.hpp"

namespace mb::link {

LabelNotes notes_of_label(const Record& record, const EntryLabel& label, const Location& otherwise);

/// Gives the column the part of `shape` that its stored values depend on, and its notes the rest.
void add_shape(const Record& record, const Shape& shape, Column& column, ColumnNotes& notes);

}  // namespace mb::link
