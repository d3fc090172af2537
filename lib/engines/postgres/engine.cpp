#include "engine/engine.hpp"

#include "engines/postgres/dialect/dialect.hpp"

namespace mb::postgres {
namespace {

class PostgresEngine final : public Engine {
 public:
  const Dialect& dialect() const override { return postgres::dialect(); }
};

}  // namespace

const Engine& engine() {
  static const PostgresEngine instance;
  return instance;
}

}  // namespace mb::postgres
