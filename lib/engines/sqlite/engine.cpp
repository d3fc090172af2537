#include "engine/engine.hpp"

#include "engines/sqlite/dialect/dialect.hpp"
#include "engines/sqlite/driver/session.hpp"
#include "engines/sqlite/driver/temp_database.hpp"
#include "engines/sqlite/driver/url.hpp"

namespace mb::sqlite {
namespace {

class SqliteEngine final : public Engine {
 public:
  const Dialect& dialect() const override { return sqlite::dialect(); }

  UrlForms url_forms() const override { return {{"sqlite"}, "sqlite:PATH"}; }

  std::unique_ptr<Session> connect(const std::string& url, const ConnectOptions& options) const override {
    return open_session(path_in_url(url), options);
  }

  std::unique_ptr<TempDatabase> create_temp_database() const override {
    return sqlite::create_temp_database();
  }
};

}  // namespace

const Engine& engine() {
  static const SqliteEngine instance;
  return instance;
}

}  // namespace mb::sqlite
