#pragma once

#include <string>

#include "mb/diff.hpp"

namespace mb::postgres {

/// The text of one migration file. It has no BEGIN or COMMIT: whoever applies it brings the transaction.
std::string render(const ChangeList& list);

}  // namespace mb::postgres
