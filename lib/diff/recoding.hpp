#pragma once

// Maps the stored values of an enum that is, or was, held as a number or as text, rather than in an enum type
// or a lookup table.

#include <optional>

#include "diff/delta.hpp"
#include "diff/label_sets.hpp"

namespace mb {

/// Maps the values of a column that has labels on both sides.
Conversion recode(const ColumnPair& column, const LabelSet& before, const LabelSet& after,
                  const LabelDelta& labels);

/// Maps the values of a column whose earlier labels are not known: numbers are taken for the enumerators of
/// those values, and text for their names. Returns nothing when no value needs mapping.
std::optional<Conversion> recode_unknown(const ColumnPair& column, const LabelSet& after);

/// Returns the moves for free text that becomes labels. Any old label that the source names may be among its
/// values.
std::vector<LabelMove> moves_from_text(const LabelSet& set);

}  // namespace mb
