#pragma once

// What a dialect would refuse in a pulled schema, such as a check that calls a function of the application's.
// A database may hold more than mb accepts, and one such part must not spoil the whole header.
//
// The dialect validates the schema as it does at `generate`. Each part is given a made-up place in the
// source, by which the errors are traced back.

#include <string>
#include <vector>

#include "engine/dialect.hpp"

namespace mb::pull {

struct Refusal {
  enum class Part { table, constraint, default_value };
  Part part = Part::table;
  QualifiedName owner;
  /// The constraint, index or column; empty for the table or view.
  std::string name;
  std::string message;
};

std::vector<Refusal> find_refusals(const SchemaSpec& spec, const Dialect& dialect);

}  // namespace mb::pull
