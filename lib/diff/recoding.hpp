#pragma once

// What becomes of the stored values of an enum that is, or was, held in a column of another type than an enum
// type or a lookup table's key.

#include <optional>

#include "diff/delta.hpp"
#include "diff/label_sets.hpp"

namespace mb {

/// For a column with labels on both sides.
Conversion recode(const ColumnPair& column, const LabelSet& before, const LabelSet& after,
                  const LabelDelta& labels);

/// For a column whose earlier labels are not known: numbers are taken for the enumerators of those values,
/// and text for their names. Nothing when no value is to be mapped.
std::optional<Conversion> recode_unknown(const ColumnPair& column, const LabelSet& after);

/// For free text that becomes labels: any old label that the source names may be among its values.
std::vector<LabelMove> moves_from_text(const LabelSet& set);

}  // namespace mb
