#pragma once

// libpq brings twenty shared libraries with it, which take longer to load than an unchanged `check` takes to
// run. So it is loaded when a command first needs it.

#include <libpq-fe.h>

namespace mb::postgres {

// clang-format off
#define MB_LIBPQ_FUNCTIONS(X) \
  X(backendPID) X(cancel) X(clear) X(connectdbParams) X(conninfoFree) X(conninfoParse) X(consumeInput) \
  X(db) X(enterPipelineMode) X(errorMessage) X(exitPipelineMode) X(finish) X(flush) X(freeCancel) \
  X(getCancel) X(getResult) X(getisnull) X(getvalue) X(host) X(isBusy) X(nfields) X(ntuples) X(ping) \
  X(pipelineSync) X(port) X(putCopyData) X(putCopyEnd) X(resultErrorField) X(resultErrorMessage) \
  X(resultStatus) X(sendFlushRequest) X(sendQuery) X(sendQueryParams) X(setNoticeReceiver) \
  X(parameterStatus) X(setnonblocking) X(socket) X(status) X(transactionStatus)
// clang-format on

/// Each function under its name less the `PQ`.
struct Libpq {
// NOLINTNEXTLINE(bugprone-macro-parentheses): it declares a member
#define MB_MEMBER(name) decltype(&PQ##name) name = nullptr;
  MB_LIBPQ_FUNCTIONS(MB_MEMBER)
#undef MB_MEMBER
};

/// Throws when the library is missing or too old.
const Libpq& pq();

}  // namespace mb::postgres
