#pragma once

// Classes that are stored as their one data member.

#include <optional>

#include "scan/written_type.hpp"

namespace mb::scan {

struct WrappedMember {
  const clang::FieldDecl* decl;
  WrittenType type;
};

/// Nothing unless the class is marked `wrapper`, or `alias` is given, which is. Reports a class that cannot
/// be one.
std::optional<WrappedMember> wrapped_member(Unit& unit, const WrittenType& resolved,
                                            const clang::TypedefNameDecl* alias);

}  // namespace mb::scan
