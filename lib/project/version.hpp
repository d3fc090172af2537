#pragma once

#include <string>

namespace mb {

/// The time now, or that of SOURCE_DATE_EPOCH, as 14 digits of UTC; raised where needed to sort after
/// `newest`.
std::string next_version(const std::string& newest);

}  // namespace mb
