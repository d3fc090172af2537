#pragma once

// The pointers, containers and wrappers that mb knows by name.

#include <optional>

#include "scan/written_type.hpp"

namespace mb::scan {

/// Which library types mb looks into. A field with `type` or `embed` is read with `core` alone. Snapshots
/// hold the defaults, nullability and shapes that this gives, so `core` must never gain another name.
enum class KnownTypes { core, all };

/// Whether the type is a raw or a smart pointer.
bool is_pointer(clang::QualType type, KnownTypes known);
/// Returns what a raw pointer, a smart pointer or a reference leads to.
std::optional<WrittenType> pointee_of(const WrittenType& resolved, KnownTypes known);
/// Returns the element type of a sequence or a set.
std::optional<WrittenType> element_of(const WrittenType& resolved, KnownTypes known);
/// Returns the value type of a map.
std::optional<WrittenType> mapped_of(const WrittenType& resolved, KnownTypes known);
/// Returns the value type of a map that may hold a key many times.
std::optional<WrittenType> multimapped_of(const WrittenType& resolved);
/// Returns the T of an `atomic<T>`.
std::optional<WrittenType> atomic_value_of(const WrittenType& resolved);

}  // namespace mb::scan
