#pragma once

// Sorts what was read of a unit by marked file. A file's records stand unless Clang found an error before the
// end of the last of them, or of the last declaration that they use.

#include "scan/driver/errors.hpp"

namespace mb::scan {

/// It fills in the readings of the session's reply.
std::unique_ptr<clang::ASTConsumer> make_reading_consumer(clang::CompilerInstance& compiler,
                                                          ParseContext& parse_context, const ErrorLog& log);

}  // namespace mb::scan
