#include "engine/engine.hpp"

#include "engine/inspector.hpp"
#include "engines/sqlite/dialect/dialect.hpp"

namespace mb::sqlite {
namespace {

class SqliteEngine final : public Engine {
 public:
  const Dialect& dialect() const override { return sqlite::dialect(); }

  UrlForms url_forms() const override { return {{"sqlite"}, "sqlite:PATH"}; }

  std::unique_ptr<Session> connect(const std::string& /*url*/,
                                   const ConnectOptions& /*options*/) const override {
    throw Error({}, "SQLite has no driver yet", "");
  }

  std::unique_ptr<TempDatabase> create_temp_database() const override {
    throw Error({}, "SQLite has no driver yet", "");
  }
};

}  // namespace

const Engine& engine() {
  static const SqliteEngine instance;
  return instance;
}

}  // namespace mb::sqlite
