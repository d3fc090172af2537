#pragma once

#include <string>
#include <string_view>

namespace mb {

std::string sha256_hex(std::string_view bytes);

/// The checksum of a migration. It ignores the kind of line ends, and blank space at either end of the file.
std::string script_checksum(std::string_view text);

}  // namespace mb
