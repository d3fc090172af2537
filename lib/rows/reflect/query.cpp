// Runs queries on a reflected table, and gives their rows as JSON objects.

#include <algorithm>
#include <mb/rows/error.hpp>

#include "failure.hpp"
#include "reflect/json_values.hpp"
#include "reflect/term.hpp"

namespace mb::rows::detail {
namespace {

Value read_outputs(const ReflectedExpressions& outputs, RowReader& reader) {
  Value* const members = reader.arena.values(2 * outputs.size());
  for (std::size_t& at = reader.at = 0; at < outputs.size(); ++at) {
    members[2 * at] = Value::of_text(outputs[at].term().name);
    members[2 * at + 1] = value_to_show(reader.values[at], outputs[at].term().form, reader.arena);
  }
  return Value::of_data(Kind::object, members, outputs.size());
}

}  // namespace

ReflectedQuery::ReflectedQuery(const ReflectedTable& table) : table_(table), query_(table.table_) {}

ReflectedQuery ReflectedQuery::with(const UntypedQuery& query) const {
  ReflectedQuery changed = *this;
  changed.query_ = query;
  return changed;
}

ReflectedQuery ReflectedQuery::where(const ReflectedExpression& filter) const {
  return with(query_.where(untyped_filter(filter)));
}

ReflectedQuery ReflectedQuery::having(const ReflectedExpression& filter) const {
  return with(query_.having(untyped_filter(filter)));
}

ReflectedQuery ReflectedQuery::order_by(const ReflectedExpressions& terms) const {
  return with(query_.order_by(UntypedList(terms)));
}

ReflectedQuery ReflectedQuery::group_by(const ReflectedExpressions& terms) const {
  return with(query_.group_by(UntypedList(terms)));
}

ReflectedQuery ReflectedQuery::select(const ReflectedExpressions& outputs) const {
  const auto name = [](const ReflectedExpression& output) -> const std::string& {
    return output.term().name;
  };
  for (const ReflectedExpression& output : outputs) {
    if (!name(output).empty() && std::ranges::count(outputs, name(output), name) == 1) continue;
    const std::string problem = name(output).empty()
                                    ? "an output of select has no key"
                                    : "two outputs of select have the key '" + name(output) + "'";
    throw Error(about(&table_.source_->info(), problem + ". Give it one with .as(\"key\")"));
  }
  ReflectedQuery selected = with(query_.select(UntypedList(outputs)));
  selected.outputs_ = outputs;
  return selected;
}

void ReflectedQuery::read(Read how, JsonSink row) const {
  const auto decode = [&](RowReader& reader) {
    row(outputs_.empty() ? table_.source_->read_row(reader) : read_outputs(outputs_, reader));
  };
  if (how == Read::all) query_.all(decode);
  if (how == Read::for_each) query_.for_each(decode);
  if (how == Read::first) query_.first(decode);
  if (how == Read::one) query_.one(decode);
}

void ReflectedQuery::aggregate(const ReflectedExpression& function, JsonSink value) const {
  const ReflectedTerm& term = function.term();
  query_.aggregate(term.expression, [&](RowReader& reader) {
    value(value_to_show(reader.values[0], term.form, reader.arena));
  });
}

std::size_t ReflectedQuery::set(const ReflectedExpressions& assignments) const {
  return query_.set(UntypedList(assignments));
}

}  // namespace mb::rows::detail
