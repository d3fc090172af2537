#pragma once

// Calls the user's function for `transaction` and `async`, and carries its result out.

#include <future>
#include <mb/rows/untyped.hpp>
#include <optional>
#include <type_traits>
#include <utility>

namespace mb::rows::detail {

/// The function takes the database, or nothing.
template <class Function, class Handle>
decltype(auto) call_with(Function& function, [[maybe_unused]] Handle& database) {
  if constexpr (std::is_invocable_v<Function&>) {
    return function();
  } else if constexpr (std::is_invocable_v<Function&, Handle&>) {
    return function(database);
  } else {
    static_assert(std::is_invocable_v<Function&>,
                  "mb::rows: the function must take nothing, or a rows::Database&");
  }
}

template <class Function, class Handle>
using CallResult = decltype(detail::call_with(std::declval<Function&>(), std::declval<Handle&>()));

/// Holds a result of any type, a reference too, until its transaction has committed.
template <class Result>
struct Kept {
  Result result;
};

template <class Function, class Handle>
class PromisedTask final : public Task {
  using Result = CallResult<Function, Handle>;

 public:
  template <class Given>
  PromisedTask(Given&& function, const Handle& database)
      : function_(std::forward<Given>(function)), database_(database) {}

  std::future<Result> future() { return promise_.get_future(); }

  void run() noexcept override {
    try {
      if constexpr (std::is_void_v<Result>) {
        detail::call_with(function_, database_);
        promise_.set_value();
      } else {
        promise_.set_value(detail::call_with(function_, database_));
      }
    } catch (...) {
      promise_.set_exception(std::current_exception());
    }
  }

 private:
  Function function_;
  Handle database_;
  std::promise<Result> promise_;
};

}  // namespace mb::rows::detail
