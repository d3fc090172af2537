#pragma once

// A table as the snapshot writes it.

#include <functional>
#include <string>
#include <vector>

#include "mb/spec.hpp"
#include "model/config.hpp"
#include "model/json_fields.hpp"

namespace mb {

inline constexpr std::array<std::string_view, 4> kind_spellings = {"table", "lookup", "external", "view"};
inline constexpr std::array<std::string_view, 3> audit_spellings = {"none", "writes", "writes_and_deletes"};

/// The labels of an enum type, for writing beside its name.
using LabelSource = std::function<std::vector<std::string>(const QualifiedName&)>;
/// Is told the labels that stand beside each mention of an enum type.
using LabelSink = std::function<void(const QualifiedName&, std::vector<std::string>, const JsonField&)>;

Json table_json(const Table& table, const std::string& schema, const LabelSource& labels,
                SnapshotStyle style);
/// It takes either style.
Table read_table(const JsonField& field, const QualifiedName& name, const LabelSink& labels);

}  // namespace mb
