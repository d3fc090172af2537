#pragma once

// Sorts a unit's records by marked file, into one reading each. A file's records are valid unless Clang found
// an error before the end of the last of them, or of the last declaration that they use.

#include "scan/driver/errors.hpp"

namespace mb::scan {

/// The consumer fills in the readings of the context's reply.
std::unique_ptr<clang::ASTConsumer> make_reading_consumer(clang::CompilerInstance& compiler,
                                                          ParseContext& parse_context, const ErrorLog& log);

}  // namespace mb::scan
