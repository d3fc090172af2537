#pragma once

// Decides when a statement is prepared on the server, and keeps track of its name there.
//
// A statement is prepared at its second use, and never behind a pooler. A change of the schema can make it
// stale, and the error would spoil a transaction. So its first use in each transaction has the server check
// it within a savepoint, in the same round trip. From then on, the transaction's locks keep it valid.

#include <cstdint>
#include <string>
#include <vector>

#include "driver.hpp"
#include "postgres/session.hpp"

namespace mb::rows::detail::postgres {

enum class Step : std::uint8_t { run_unprepared, prepare_and_run, check_and_run, run };

struct Plan {
  Step step = Step::run_unprepared;
  /// The name lasts until the next plan is made.
  const char* name = "";
};

class StatementCache {
 public:
  StatementCache(Session& session, bool prepares) : session_(session), prepares_(prepares) {}

  std::unique_ptr<PreparedStatement> add(Statement statement);
  /// The caller carries the plan out, and calls `forget_all` if the preparing fails or is skipped.
  Plan plan(PreparedStatement& statement, const std::vector<Oid>& types, bool returns_rows);

  /// A transaction has begun, or locks were released, so each statement needs a new check.
  void expire_checks() noexcept { ++period_; }
  /// Every statement will be prepared anew.
  void forget_all() noexcept { ++generation_; }
  /// Takes note of what a user's own statement did.
  void observe(std::string_view command_tag) noexcept;
  /// Deallocates the statements that are no longer used, if there are enough for a round trip.
  void tidy() {
    if (unused_.size() >= most_unused) deallocate_unused();
  }

 private:
  static constexpr std::size_t most_unused = 16;
  struct Variant;
  class Entry;

  void reset(Variant& variant);
  void deallocate_unused();

  Session& session_;
  bool prepares_;
  std::uint64_t period_ = 0;
  std::uint64_t generation_ = 0;
  std::uint64_t serial_ = 0;
  std::vector<std::string> unused_;
};

/// Whether the error may mean that a statement is stale, rather than wrong.
bool may_be_stale(const ServerError& error, const std::vector<Oid>& types);

}  // namespace mb::rows::detail::postgres
