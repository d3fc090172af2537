#include "engines/sqlite/driver/database_file.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <cerrno>
#include <system_error>

#include "support/interrupt.hpp"
#include "support/log.hpp"
#include "support/text.hpp"

namespace mb::sqlite {
namespace {

using namespace std::chrono_literals;

/// SQLite runs this many of its instructions in well under a millisecond.
constexpr int progress_interval = 10'000;

constexpr const char* check_path =
    "check the path in --db-url or DATABASE_URL; a relative one starts from the working folder";

fs::path folder_of(const std::string& path) {
  const fs::path folder = fs::path(path).parent_path();
  return folder.empty() ? "." : folder;
}

bool can_write(const fs::path& path) { return ::access(path.c_str(), W_OK) == 0; }

Diagnostic not_a_database(const std::string& path) {
  return {{},
          fmt::format("{} is not a SQLite database", path),
          fmt::format("{}\nmb cannot read an encrypted or a compressed database", check_path)};
}

Diagnostic read_only_folder(const std::string& path) {
  return {
      {},
      fmt::format("the folder of {} is read-only, and SQLite must create files there", path),
      fmt::format("run mb as a user who may write to {}, or move the database", folder_of(path).string())};
}

/// Gives whether the file is missing. Throws for a path that can hold no database.
bool check_path_of(const std::string& path, Access access) {
  if (path.empty()) return false;
  std::error_code failure;
  const fs::file_status status = fs::status(path, failure);
  if (status.type() == fs::file_type::not_found) {
    if (!fs::is_directory(folder_of(path), failure)) {
      throw Error({}, fmt::format("cannot open {}: there is no folder {}", path, folder_of(path).string()),
                  path.starts_with('~') ? "the shell does not expand ~ inside a URL: write $HOME"
                                        : fmt::format("create that folder, or {}", check_path));
    }
    if (access != Access::read && !can_write(folder_of(path))) throw Error({read_only_folder(path)});
    return true;
  }
  if (failure) throw Error({}, fmt::format("cannot open {}: {}", path, failure.message()), check_path);
  if (fs::is_directory(status)) {
    throw Error({}, fmt::format("{} is a directory, not a SQLite database", path),
                fmt::format("name a file in it, as in sqlite:{}", (fs::path(path) / "app.db").string()));
  }
  // SQLite takes a file of one byte for an empty one, and would write over it.
  if (!fs::is_regular_file(status) || fs::file_size(path, failure) == 1) throw Error({not_a_database(path)});
  return false;
}

Connection open(const std::string& path, bool create) {
  if (path.empty()) return Connection();
  try {
    // Even a reader opens the file for writing where it may, as it must roll back what a crash has left. A
    // leading ./ keeps SQLite from reading the path as a URI.
    return Connection(path.starts_with('/') ? path : "./" + path,
                      SQLITE_OPEN_READWRITE | SQLITE_OPEN_NOMUTEX | (create ? SQLITE_OPEN_CREATE : 0));
  } catch (const SqliteError& error) {
    const bool is_unreadable = ::access(path.c_str(), R_OK) != 0 && errno == EACCES;
    throw Error(
        {}, fmt::format("cannot open {}: {}", path, is_unreadable ? "permission denied" : error.message()),
        is_unreadable ? "run mb as a user who may read the file" : check_path);
  }
}

/// A command that only reads has no options for locks, so the wait for a connection limits it.
LockLimits limits_of(const ConnectOptions& options) {
  if (options.access != Access::read) return options.limits;
  const std::chrono::seconds timeout = options.timeout.value_or(10s);
  return {timeout, 0, timeout == 0s ? options.limits.wait : timeout};
}

Diagnostic explain_disk(const std::string& path, const SqliteError& error, int system_error) {
  const std::string cause =
      system_error != 0 ? std::generic_category().message(system_error) : error.message();
  if (error.primary_code() == SQLITE_FULL || system_error == ENOSPC || system_error == EDQUOT ||
      system_error == EFBIG) {
    return {{},
            fmt::format("cannot write {}: the disk is full, or a limit on size is reached ({})", path, cause),
            "free some space, or raise the quota or `ulimit -f`, and run the same command again\n"
            "a rebuild needs room for two more copies of its table; SQLITE_TMPDIR moves temporary files"};
  }
  return {{},
          fmt::format("cannot read or write {}: {}", path, cause),
          "check the disk and its file system, and run the same command again"};
}

/// After a failed write SQLite leaves the rollback to the next read, and until then the disk stays full.
void recover(const Connection& connection) {
  try {
    connection.execute("PRAGMA schema_version");
  } catch (const SqliteError& error) {
    log::detail("The journal could not be played back: " + error.message());
  }
}

}  // namespace

DatabaseFile::DatabaseFile(std::string path, const ConnectOptions& options)
    : path_(std::move(path)),
      access_(options.access),
      is_missing_(check_path_of(path_, access_) && access_ != Access::create),
      connection_(open(is_missing_ ? "" : path_, access_ == Access::create)),
      waiter_(path_, limits_of(options)) {
  const auto busy = [](void* waiter, int count) {
    return static_cast<LockWaiter*>(waiter)->wait(count) ? 1 : 0;
  };
  // When a reader keeps SQLite from writing out its cache, a statement goes on in ever more memory. So it is
  // stopped too once a wait has run out.
  const auto progress = [](void* self) {
    const auto& file = *static_cast<DatabaseFile*>(self);
    if (file.on_progress) file.on_progress();
    return interrupted() || file.waiter_.has_given_up() ? 1 : 0;
  };
  library().busy_handler(connection_.handle(), busy, &waiter_);
  library().progress_handler(connection_.handle(), progress_interval, progress, this);
  // Some builds of SQLite start with foreign keys on, and DROP TABLE would then delete the rows of children.
  library().db_config(connection_.handle(), SQLITE_DBCONFIG_ENABLE_FKEY, 0, nullptr);
  if (access_ == Access::read) connection_.execute("PRAGMA query_only = ON");
}

void DatabaseFile::throw_if_missing() const {
  if (!is_missing_) return;
  throw Error({}, fmt::format("the database {} does not exist", path_),
              fmt::format("{}\n`mb db push` creates a new one", check_path));
}

void DatabaseFile::begin() {
  connection_.execute("BEGIN IMMEDIATE");
  waiter_.show_sign(true);
}

// A COMMIT that readers hold up calls the busy handler, which tries it again.
void DatabaseFile::commit() {
  connection_.execute("COMMIT");
  waiter_.show_sign(false);
}

void DatabaseFile::roll_back() {
  try {
    if (connection_.in_transaction()) connection_.execute("ROLLBACK");
  } catch (const SqliteError& error) {
    log::detail("The rollback is left to whoever opens the file next: " + error.message());
  }
  waiter_.show_sign(false);
}

// SQLite calls no busy handler where a wait could deadlock, as when it changes the journal mode.
void DatabaseFile::run_alone(const std::string& sql) {
  waiter_.show_sign(true);
  for (int count = 0;; ++count) {
    try {
      connection_.execute(sql);
      return waiter_.show_sign(false);
    } catch (const SqliteError& error) {
      if (error.primary_code() != SQLITE_BUSY || !waiter_.wait(count)) throw;
    }
  }
}

Diagnostic DatabaseFile::explain_lock() const {
  if (interrupted()) return {{}, "interrupted", "run the same command again to go on"};
  if (access_ == Access::read)
    return {{},
            waiter_.reason(),
            "try again once it has finished, or wait longer with --connect-timeout SECONDS"};
  return {
      {},
      waiter_.reason(),
      waiter_.waited_for_push()
          ? "let it finish, or allow more time with --wait SECONDS"
          : fmt::format("close the program that has it open (`fuser -v {}` names it), or wait longer with "
                        "--lock-timeout and --lock-retries",
                        shell_word(path_))};
}

std::optional<Diagnostic> DatabaseFile::explain(const SqliteError& error) const {
  switch (error.primary_code()) {
    case SQLITE_BUSY:
    case SQLITE_INTERRUPT:
      return explain_lock();
    case SQLITE_NOTADB:
      return not_a_database(path_);
    case SQLITE_CORRUPT:
      return Diagnostic{{},
                        fmt::format("{} is corrupt: {}", description(), error.message()),
                        fmt::format("restore it from a backup, or save what is left: sqlite3 {} .recover | "
                                    "sqlite3 recovered.db",
                                    shell_word(path_))};
    case SQLITE_READONLY:
    case SQLITE_CANTOPEN:
      if (path_.empty() || is_missing_) return std::nullopt;
      if (!can_write(path_) && access_ != Access::read) {
        return Diagnostic{
            {},
            fmt::format("the database {} is read-only", path_),
            fmt::format("run mb as a user who may write to it, or: chmod u+w {}", shell_word(path_))};
      }
      if (!can_write(folder_of(path_))) return read_only_folder(path_);
      if (error.primary_code() == SQLITE_CANTOPEN) return std::nullopt;
      return Diagnostic{
          {},
          fmt::format("cannot write {}: {}", path_, error.message()),
          "check that this user may write to the file, and to its -journal, -wal and -shm files"};
    case SQLITE_FULL:
      return explain_disk(description(), error, 0);
    case SQLITE_IOERR:
      return explain_disk(description(), error, library().system_errno(connection_.handle()));
    default:
      return std::nullopt;
  }
}

void DatabaseFile::roll_back_and_rethrow() {
  try {
    throw;
  } catch (const SqliteError& error) {
    const std::optional<Diagnostic> explained = explain(error);
    roll_back();
    if (error.primary_code() == SQLITE_FULL || error.primary_code() == SQLITE_IOERR) recover(connection_);
    throw Error({explained.value_or(
        Diagnostic{{},
                   fmt::format("cannot use {}: {}", description(), error.message()),
                   "check that no migration changes mb_history, and that `PRAGMA integrity_check` passes"})});
  } catch (...) {
    roll_back();
    throw;
  }
}

}  // namespace mb::sqlite
