#include "engine/engine.hpp"

#include "engines/sqlite/dialect/dialect.hpp"

namespace mb::sqlite {
namespace {

class SqliteEngine final : public Engine {
 public:
  const Dialect& dialect() const override { return sqlite::dialect(); }
};

}  // namespace

const Engine& engine() {
  static const SqliteEngine instance;
  return instance;
}

}  // namespace mb::sqlite
