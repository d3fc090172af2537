#include "engines/sqlite/driver/session.hpp"

#include <fmt/format.h>

#include "engines/sqlite/driver/driver.hpp"
#include "engines/sqlite/driver/inspector.hpp"
#include "support/log.hpp"

namespace mb::sqlite {
namespace {

class SqliteSession final : public Session {
 public:
  SqliteSession(std::string path, const ConnectOptions& options, Lifetime lifetime)
      : file_(std::move(path), options), driver_(make_driver(file_)) {
    if (lifetime == Lifetime::throw_away) file_.connection().execute("PRAGMA synchronous = OFF");
    if (file_.is_missing()) log::info(fmt::format("There is no file {} yet.", file_.description()));
  }

  Driver& driver() override { return *driver_; }

  std::unique_ptr<Inspector> inspect() override {
    file_.throw_if_missing();
    file_.guarded([&] { file_.connection().execute("SELECT 1 FROM sqlite_schema LIMIT 1"); });
    return make_inspector(file_.connection());
  }

  std::string description() const override { return file_.description(); }

 private:
  DatabaseFile file_;
  std::unique_ptr<Driver> driver_;
};

}  // namespace

std::unique_ptr<Session> open_session(std::string path, const ConnectOptions& options, Lifetime lifetime) {
  return std::make_unique<SqliteSession>(std::move(path), options, lifetime);
}

}  // namespace mb::sqlite
