#pragma once

#include <string>

#include "mb/diff.hpp"

namespace mb {

/// A change in a few words, as in `add column public.article.summary`.
std::string describe(const Operation& operation);

/// A type as a message names it.
std::string describe(const Domain& domain);

}  // namespace mb
