#include <mb/rows/untyped.hpp>

#include "pool.hpp"
#include "transaction.hpp"

namespace mb::rows::detail {

UntypedDatabase::UntypedDatabase(std::string_view url, const Options& options)
    : pool_(std::make_shared<Pool>(url, options)),
      tasks_(nullptr, [queue = pool_->tasks()](void*) { queue->close(); }) {}

UntypedDatabase::UntypedDatabase(const UntypedDatabase&) noexcept = default;
UntypedDatabase& UntypedDatabase::operator=(const UntypedDatabase&) noexcept = default;
UntypedDatabase::~UntypedDatabase() = default;

std::string_view UntypedDatabase::engine() const noexcept { return pool_->driver().engine(); }

void UntypedDatabase::transaction(FunctionRef<void()> body, Isolation isolation) const {
  // The body may destroy this handle.
  const std::shared_ptr<Pool> pool = pool_;
  transact(*pool, isolation, body);
}

void UntypedDatabase::submit(std::unique_ptr<Task> task) const { pool_->tasks()->submit(std::move(task)); }

UntypedDatabase UntypedDatabase::for_task() const noexcept {
  UntypedDatabase copy = *this;
  copy.tasks_.reset();
  return copy;
}

}  // namespace mb::rows::detail
