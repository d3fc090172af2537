#pragma once

// The pointers, containers and wrappers that mb knows by name.

#include <optional>

#include "scan/written_type.hpp"

namespace mb::scan {

/// A field with `type` or `embed` is read the first way. Snapshots hold the defaults, nullability and shapes
/// that this gives, so it must never learn another name.
enum class Known { core, all };

/// A raw or a smart pointer.
bool is_pointer(clang::QualType type, Known known);
/// What a raw pointer, a smart pointer or a reference leads to.
std::optional<WrittenType> pointee_of(const WrittenType& resolved, Known known);
/// The element of a sequence or a set.
std::optional<WrittenType> element_of(const WrittenType& resolved, Known known);
/// The value of a map.
std::optional<WrittenType> mapped_of(const WrittenType& resolved, Known known);
/// The value of a map that may hold a key many times.
std::optional<WrittenType> multimapped_of(const WrittenType& resolved);
/// The T of an `atomic<T>`.
std::optional<WrittenType> atomic_value_of(const WrittenType& resolved);

}  // namespace mb::scan
