#pragma once

#include <concepts>

namespace mb {

/// A visitor lists with this the alternatives that it passes over. Unlike a catch-all, it then fails to
/// compile when the variant gains one.
template <class Type, class... Listed>
concept AnyOf = (std::same_as<Type, Listed> || ...);

}  // namespace mb
