#pragma once

// A table and its parts as the snapshot writes them. Change lists use the same form.

#include <functional>
#include <string>
#include <vector>

#include "mb/spec.hpp"
#include "model/json_fields.hpp"

namespace mb {

/// The labels of an enum type, for writing beside its name.
using LabelSource = std::function<std::vector<std::string>(const QualifiedName&)>;
/// Is told the labels that stand beside each mention of an enum type.
using LabelSink = std::function<void(const QualifiedName&, std::vector<std::string>, const JsonField&)>;

/// `schema` is that of the column's table.
Json column_json(const Column& column, const std::string& schema, const LabelSource& labels);
Column read_column(const JsonField& field, const std::string& schema, const LabelSink& labels);

Json table_json(const Table& table, const std::string& schema, const LabelSource& labels);
Table read_table(const JsonField& field, const QualifiedName& name, const LabelSink& labels);

}  // namespace mb
