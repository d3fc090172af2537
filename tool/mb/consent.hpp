#pragma once

#include "command.hpp"
#include "mb/diff.hpp"

namespace mb {

inline constexpr Option allow_option{"--allow", "NAME",
                                     "Consent to a destructive change of schema.table, schema.table.column, "
                                     "schema.table.constraint or schema.enum.label",
                                     Occurs::repeated};
inline constexpr Option allow_destructive_option{"--allow-destructive", "",
                                                 "Consent to every destructive change"};

inline Consent given_consent(const Invocation& invocation) {
  return {invocation.values(allow_option), invocation.has(allow_destructive_option)};
}

}  // namespace mb
