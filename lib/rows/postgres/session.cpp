#include "postgres/session.hpp"

#include <poll.h>

#include <array>
#include <charconv>
#include <cstdlib>
#include <mb/rows/error.hpp>

namespace mb::rows::detail::postgres {
namespace {

/// No notice is printed. libpq takes an error that comes between two statements for one.
void note_dismissal(void* dismissed, const PGresult* notice) {
  if (ends_session(notice)) *static_cast<bool*>(dismissed) = true;
}

bool succeeded(const PGresult* result) {
  const ExecStatusType status = pq.resultStatus(result);
  return status == PGRES_TUPLES_OK || status == PGRES_COMMAND_OK || status == PGRES_EMPTY_QUERY;
}

}  // namespace

Session::Session(const std::string& url, int timeout_seconds) {
  const std::string timeout =
      std::getenv("PGCONNECT_TIMEOUT") != nullptr ? "" : std::to_string(timeout_seconds);
  // The URL overrides what stands before `dbname`, and is overridden by what follows.
  const std::array<const char*, 7> keywords = {"connect_timeout",  "keepalives_idle", "keepalives_interval",
                                               "keepalives_count", "dbname",          "client_encoding"};
  const std::array<const char*, 7> values = {timeout.c_str(), "30", "10", "6", url.c_str(), "UTF8"};
  connection_.reset(pq.connectdbParams(keywords.data(), values.data(), 1));
  if (!is_open()) {
    throw ConnectionError("cannot connect to PostgreSQL: " + one_line(pq.errorMessage(connection_.get())));
  }
  pq.setNoticeReceiver(connection_.get(), note_dismissal, &dismissed_);
}

ServerError Session::error_of(const PGresult* result) {
  ServerError error = read_error(result);
  if (error.message.empty()) {
    const std::string_view words = connection_ ? pq.errorMessage(connection_.get()) : "it is closed";
    error.message = words.substr(0, words.find('\n'));
  }
  // After a failure of libpq's own, which has no SQLSTATE, nobody knows what the server has been sent.
  error.lost = error.code.empty() || !is_open() || ends_session(result);
  if (error.lost) close();
  return error;
}

Result Session::checked(PGresult* result) {
  Result owned(result);
  if (!succeeded(result) && pq.resultStatus(result) != PGRES_COPY_IN) throw error_of(result);
  return owned;
}

void Session::check_sent(int status) {
  if (status <= 0) throw error_of(nullptr);
}

Result Session::execute(const char* sql) { return checked(pq.exec(connection_.get(), sql)); }

Result Session::execute(const char* sql, const Parameters& parameters, ResultFormat format) {
  return checked(pq.execParams(connection_.get(), sql, parameters.size(), parameters.types().data(),
                               parameters.values(), parameters.lengths(), parameters.formats(),
                               static_cast<int>(format)));
}

void Session::prepare(const char* name, const char* sql, const Parameters& parameters) {
  checked(pq.prepare(connection_.get(), name, sql, parameters.size(), parameters.types().data()));
}

Result Session::execute_prepared(const char* name, const Parameters& parameters) {
  return checked(pq.execPrepared(connection_.get(), name, parameters.size(), parameters.values(),
                                 parameters.lengths(), parameters.formats(), 1));
}

Result Session::receive(FunctionRef<void(PGresult*)> visit) {
  Result last;
  std::optional<ServerError> error;
  while (Result result{pq.getResult(connection_.get())}) {
    if (succeeded(result.get())) {
      visit(result.get());
      last = std::move(result);
    } else {
      error = error_of(result.get());
    }
  }
  if (error) throw std::move(*error);
  return last;
}

void Session::execute_each(const char* sql, FunctionRef<void(PGresult*)> visit) {
  check_sent(pq.sendQuery(connection_.get(), sql));
  receive(visit);
}

void Session::copy_data(std::string_view bytes) {
  constexpr std::size_t part = std::size_t{1} << 20U;
  for (std::size_t at = 0; at < bytes.size(); at += part) {
    const auto size = static_cast<int>(std::min(part, bytes.size() - at));
    check_sent(pq.putCopyData(connection_.get(), bytes.data() + at, size));
  }
}

Result Session::end_copy() {
  check_sent(pq.putCopyEnd(connection_.get(), nullptr));
  return receive([](PGresult* /*result*/) {});
}

void Session::abort_copy() noexcept {
  if (pq.putCopyEnd(connection_.get(), "the program gave up the insert") <= 0) close();
  while (const Result result{pq.getResult(connection_.get())}) {
    if (!is_open()) close();
  }
}

TransactionState Session::transaction_state() const noexcept {
  switch (pq.transactionStatus(connection_.get())) {
    case PQTRANS_IDLE:
      return TransactionState::none;
    case PQTRANS_ACTIVE:
    case PQTRANS_INTRANS:
      return TransactionState::open;
    default:
      return TransactionState::failed;
  }
}

bool Session::behind_pooler() {
  const Result result = execute("SELECT pg_catalog.pg_backend_pid()");
  return field_of(result.get(), 0, 0) != std::to_string(pq.backendPID(connection_.get()));
}

bool Session::speaks_utf8() const noexcept {
  const char* const name = pq.parameterStatus(connection_.get(), "client_encoding");
  return name == nullptr || std::string_view(name) == "UTF8" || std::string_view(name) == "UNICODE";
}

bool Session::still_open() noexcept {
  if (!is_open()) return false;
  pollfd socket{pq.socket(connection_.get()), POLLIN, 0};
  do {
    const bool readable = ::poll(&socket, 1, 0) > 0;
    if (readable && pq.consumeInput(connection_.get()) == 0) return false;
    // This also parses the input. Nobody reads notifications, so they would pile up.
    while (PGnotify* const notification = pq.notifies(connection_.get())) pq.freemem(notification);
    if (!readable) break;
  } while (!dismissed_);
  return !dismissed_;
}

Pipeline::Pipeline(Session& session) : session_(session) {
  session_.check_sent(pq.enterPipelineMode(session_.connection_.get()));
}

Pipeline::~Pipeline() {
  try {
    if (!finished_) finish();
  } catch (...) {
    session_.close();
  }
}

std::size_t Pipeline::sent(int status) {
  session_.check_sent(status);
  return count_++;
}

std::size_t Pipeline::execute(const char* sql, const Parameters& parameters) {
  return sent(pq.sendQueryParams(session_.connection_.get(), sql, parameters.size(),
                                 parameters.types().data(), parameters.values(), parameters.lengths(),
                                 parameters.formats(), 1));
}

std::size_t Pipeline::prepare(const char* name, const char* sql, const Parameters& parameters) {
  return sent(
      pq.sendPrepare(session_.connection_.get(), name, sql, parameters.size(), parameters.types().data()));
}

std::size_t Pipeline::describe(const char* name) {
  return sent(pq.sendDescribePrepared(session_.connection_.get(), name));
}

std::size_t Pipeline::execute_prepared(const char* name, const Parameters& parameters) {
  return sent(pq.sendQueryPrepared(session_.connection_.get(), name, parameters.size(), parameters.values(),
                                   parameters.lengths(), parameters.formats(), 1));
}

void Pipeline::finish() {
  finished_ = true;
  PGconn* const connection = session_.connection_.get();
  session_.check_sent(pq.pipelineSync(connection));
  results_.reserve(count_);
  while (true) {
    // A null ends the results of each statement.
    Result result(pq.getResult(connection));
    if (!result && session_.is_open()) continue;
    const ExecStatusType status = pq.resultStatus(result.get());
    if (status == PGRES_PIPELINE_SYNC) break;
    if (succeeded(result.get())) {
      results_.push_back(std::move(result));
    } else if (status != PGRES_PIPELINE_ABORTED) {
      error_ = session_.error_of(result.get());
      if (error_->lost) throw ServerError(*error_);
    }
  }
  session_.check_sent(pq.exitPipelineMode(connection));
}

const ServerError* Pipeline::error_at(std::size_t position) const noexcept {
  return error_ && position == results_.size() ? &*error_ : nullptr;
}

Result Pipeline::take(std::size_t position) {
  if (position >= results_.size()) throw ServerError(error_.value());
  return std::move(results_[position]);
}

std::size_t changed_rows(PGresult* result) noexcept {
  // The counts of SELECT, FETCH and MOVE are of rows that were only read.
  const std::string_view tag = pq.cmdStatus(result);
  if (tag.starts_with("SELECT") || tag.starts_with("FETCH") || tag.starts_with("MOVE")) return 0;
  const std::string_view digits = pq.cmdTuples(result);
  std::size_t count = 0;
  std::from_chars(digits.data(), digits.data() + digits.size(), count);
  return count;
}

}  // namespace mb::rows::detail::postgres
