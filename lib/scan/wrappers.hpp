#pragma once

// Classes that are stored as their one data member.

#include <optional>

#include "scan/written_type.hpp"

namespace mb::scan {

struct WrappedMember {
  const clang::FieldDecl* decl;
  WrittenType type;
};

/// Returns nothing unless the class is marked `wrapper`, or `alias`, which is so marked, is given. Reports a
/// class that cannot be a wrapper.
std::optional<WrappedMember> wrapped_member(Unit& unit, const WrittenType& resolved,
                                            const clang::TypedefNameDecl* alias);

}  // namespace mb::scan
