#pragma once

// libpq's functions. They are found on first use, so a program that never opens a PostgreSQL database needs
// no libpq.

#include <libpq-fe.h>

#include <memory>

namespace mb::rows::detail::postgres {

// clang-format off
#define MB_ROWS_LIBPQ_FUNCTIONS(X) \
  X(backendPID) X(clear) X(cmdStatus) X(cmdTuples) X(connectdbParams) X(conninfoFree) X(conninfoParse) \
  X(consumeInput) X(enterPipelineMode) X(errorMessage) X(exec) X(execParams) X(execPrepared) \
  X(exitPipelineMode) X(finish) X(fname) X(freemem) X(ftype) X(getResult) X(getisnull) X(getlength) \
  X(getvalue) X(nfields) X(notifies) X(ntuples) X(parameterStatus) X(pipelineSync) X(prepare) \
  X(putCopyData) X(putCopyEnd) X(resultErrorField) X(resultMemorySize) X(resultStatus) \
  X(sendDescribePrepared) X(sendPrepare) X(sendQuery) X(sendQueryParams) X(sendQueryPrepared) \
  X(setNoticeReceiver) X(socket) X(status) X(transactionStatus)
// clang-format on

/// Each function has its name less the `PQ`.
struct Libpq {
// NOLINTNEXTLINE(bugprone-macro-parentheses): it declares a member
#define MB_MEMBER(name) decltype(&PQ##name) name = nullptr;
  MB_ROWS_LIBPQ_FUNCTIONS(MB_MEMBER)
#undef MB_MEMBER
};

/// Only `load_libpq` writes this.
extern Libpq pq;

/// Fills in `pq`, or throws a ConnectionError if the library is missing or too old.
void load_libpq();

struct ClearResult {
  void operator()(PGresult* result) const noexcept { pq.clear(result); }
};
using Result = std::unique_ptr<PGresult, ClearResult>;

}  // namespace mb::rows::detail::postgres
