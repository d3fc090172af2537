#pragma once

#include "engine/dialect.hpp"

namespace mb::sqlite {

const Dialect& dialect();

}  // namespace mb::sqlite
