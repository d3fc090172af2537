#pragma once

#include <string>

namespace mb::postgres {

/// Refuses a URL or connection string that libpq cannot read, or would read with part of a password as the
/// host, port or database, which its messages then show. The error repeats nothing of the text.
void check_target(const std::string& target);

}  // namespace mb::postgres
