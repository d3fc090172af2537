#pragma once

#include <string>

#include "mb/diff.hpp"

namespace mb {

/// Describes a change in a few words, as in `add column public.article.summary`.
std::string describe(const Operation& operation);

/// Names a type for a message.
std::string describe(const Domain& domain);

}  // namespace mb
