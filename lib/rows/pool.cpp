#include "pool.hpp"

#include <algorithm>
#include <chrono>
#include <mb/rows/error.hpp>

namespace mb::rows::detail {
namespace {

/// A longer wait would overflow the clock's arithmetic.
constexpr double max_wait_seconds = 1e6;

Options checked(Options options) {
  if (options.connections == 0) throw Error("rows::Options::connections is 0: a pool needs at least one");
  if (!(options.wait_seconds >= 0)) throw Error("rows::Options::wait_seconds must be 0 or more");
  options.wait_seconds = std::min(options.wait_seconds, max_wait_seconds);
  return options;
}

}  // namespace

Pool::Pool(std::string_view url, const Options& options)
    : options_(checked(options)),
      driver_(open_driver(url, options_)),
      tasks_(std::make_shared<TaskQueue>(options_.connections)),
      vacancies_(driver_->single_connection() ? 1 : options_.connections) {
  // A wrong URL is reported at once, and not by the first query.
  release(acquire());
}

std::unique_ptr<Session> Pool::acquire() {
  std::unique_ptr<Session> session = reserve();
  if (session != nullptr && session->connection().usable()) return session;
  session.reset();
  try {
    return open();
  } catch (...) {
    release(nullptr);
    throw;
  }
}

std::unique_ptr<Session> Pool::reserve() {
  std::unique_lock lock(mutex_);
  if (!idle_.empty()) {
    std::unique_ptr<Session> session = std::move(idle_.back());
    idle_.pop_back();
    return session;
  }
  if (vacancies_ <= 0) return wait(lock);
  --vacancies_;
  return nullptr;
}

std::unique_ptr<Session> Pool::wait(std::unique_lock<std::mutex>& lock) {
  Waiter waiter;
  waiters_.push_back(&waiter);
  if (waiter.wake.wait_for(lock, std::chrono::duration<double>(options_.wait_seconds),
                           [&] { return waiter.served; }))
    return std::move(waiter.session);
  std::erase(waiters_, &waiter);
  throw ConnectionError(driver_->single_connection()
                            ? "a database in memory has one connection, and another thread has kept it for "
                              "too long: do not wait for "
                              "another thread within a transaction or for_each, or use a file"
                            : "none of the pool's " + std::to_string(options_.connections) +
                                  " connections came free in time: keep transactions short, or raise "
                                  "`connections` or `wait_seconds` in "
                                  "rows::connect's options");
}

std::unique_ptr<Session> Pool::open() const {
  auto session = std::make_unique<Session>(driver_->connect());
  Connection& connection = session->connection();
  for (const std::string& sql : options_.setup)
    connection.run({connection.prepare({sql, {}, nullptr, true}).get(), nullptr}, nullptr);
  if (connection.transaction_state() != TransactionState::none)
    throw Error("rows::Options::setup begins a transaction and does not end it");
  return session;
}

void Pool::release(std::unique_ptr<Session> session) noexcept {
  const std::scoped_lock lock(mutex_);
  if (vacancies_ >= 0 && !waiters_.empty()) {
    Waiter& waiter = *waiters_.front();
    waiters_.pop_front();
    waiter.session = std::move(session);
    waiter.served = true;
    waiter.wake.notify_one();
  } else if (vacancies_ >= 0 && session != nullptr) {
    idle_.push_back(std::move(session));
  } else {
    ++vacancies_;
  }
}

void Pool::close_idle() noexcept {
  std::vector<std::unique_ptr<Session>> closed;
  const std::scoped_lock lock(mutex_);
  closed.swap(idle_);
  vacancies_ += std::ssize(closed);
}

void Pool::lower_limit() noexcept {
  const std::scoped_lock lock(mutex_);
  --vacancies_;
}

}  // namespace mb::rows::detail
