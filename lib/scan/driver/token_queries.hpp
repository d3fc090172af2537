#pragma once

// Answers token queries with Clang's preprocessor alone. Of a file that no query names it reads only the
// directives, as clang-scan-deps does, which takes a small part of the time of a parse.

#include <clang/Frontend/FrontendAction.h>

#include "scan/driver/errors.hpp"

namespace mb::scan {

/// The action fills in the answers of the context's reply.
std::unique_ptr<clang::FrontendAction> make_query_action(ParseContext& parse_context, ErrorLog& log);

}  // namespace mb::scan
