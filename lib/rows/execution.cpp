#include "execution.hpp"

#include "failure.hpp"
#include "lease.hpp"
#include "row_sink.hpp"
#include "values/coercion.hpp"

namespace mb::rows::detail {
namespace {

std::size_t read(Pool& pool, BoundStatement& bound, Decoder row, bool streaming) {
  Arena arena;
  coerce_arguments(bound, arena);
  const auto place = [&](std::size_t column) {
    if (column < bound.outputs.size() && bound.outputs[column] != nullptr)
      return bound.outputs[column]->label;
    return about(bound.statement.table, "column " + std::to_string(column + 1) + " of the result");
  };
  return with_lease(pool, [&](Lease& lease) {
    const auto prepared = lease.session().prepare(bound.statement);
    const Call call{prepared.get(), bound.arguments.data()};
    lease.repeatable = lease.repeatable && !bound.statement.writes;
    RowSink sink(lease, row, place);
    if (streaming) {
      lease.bind();
      lease.connection().stream(call, sink);
    } else {
      lease.connection().run(call, &sink);
    }
    return sink.count();
  });
}

}  // namespace

const Dialect& dialect_of(const Pool& pool) { return pool.driver().dialect(); }

std::string_view engine_of(const Pool& pool) { return pool.driver().engine(); }

void coerce_arguments(BoundStatement& bound, Arena& arena) {
  for (std::size_t at = 0; at < bound.arguments.size(); ++at) {
    const Parameter& parameter = bound.statement.parameters[at];
    try {
      coerce(bound.arguments[at], parameter.type, arena);
    } catch (const BadValue& error) {
      throw_value_error(parameter_label(bound.statement, at), error);
    }
  }
}

std::size_t execute(Pool& pool, BoundStatement bound) {
  Arena arena;
  coerce_arguments(bound, arena);
  Lease lease(pool);
  return lease.connection().run({lease.session().prepare(bound.statement).get(), bound.arguments.data()},
                                nullptr);
}

std::size_t fetch(Pool& pool, BoundStatement bound, Decoder row) { return read(pool, bound, row, false); }

void stream(Pool& pool, BoundStatement bound, Decoder row) { read(pool, bound, row, true); }

}  // namespace mb::rows::detail
