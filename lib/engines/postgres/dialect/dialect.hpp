#pragma once

#include "engine/dialect.hpp"

namespace mb::postgres {

const Dialect& dialect();

}  // namespace mb::postgres
