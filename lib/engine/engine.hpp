#pragma once

// A kind of database that mb can serve. `engines/list.hpp` has those that it was built with.

#include <string_view>

#include "engine/dialect.hpp"

namespace mb {

/// Each folder of `lib/engines` defines `const Engine& engine()` in the namespace of its name.
class Engine {
 public:
  virtual ~Engine() = default;

  virtual const Dialect& dialect() const = 0;

  std::string_view name() const { return dialect().info().name; }
};

}  // namespace mb
