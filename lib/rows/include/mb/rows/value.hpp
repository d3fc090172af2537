#pragma once

// The form in which values pass between the templates and the compiled library.
//
// A codec turns a field into the Value that suits its C++ type, and the library converts that to the column's
// type. A driver gives the Value that suits what is stored, and the codec converts that to the field's type.
// Every conversion is exact, or throws.

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>

namespace mb::rows::detail {

enum class Kind : std::uint8_t {
  null,
  /// The statement leaves the column out: an insert gets its default, and an update leaves it alone.
  omitted,
  boolean,
  /// `size` is that of the C++ type, which gives a parameter of raw SQL its type. It is 0 when unknown.
  integer,
  /// `size` is 4 for a value that was a float.
  real,
  /// The text is an exact number with no exponent, `NaN`, `Infinity` or `-Infinity`.
  decimal,
  text,
  /// An enumerator has its number, and its label as text. `data` is null when it has no label.
  label,
  bytes,
  /// `data` points at 16 bytes.
  uuid,
  /// The integer counts microseconds from 1970 in UTC. Its least and greatest values are the infinities.
  instant,
  /// The integer counts days from 1970, with the same infinities.
  date,
  /// The integer counts microseconds. A time of day is one too.
  duration,
  /// The text is a JSON document.
  json,
  /// `data` points at `size` Values.
  list,
  /// `data` points at `size` pairs of Values: a key, which is text, and its value.
  object,
};

/// This is the `size` of an instant that is a `timestamp`, and of a duration that is a time of day.
inline constexpr std::size_t without_zone = 1;

/// This is the `integer` of bytes whose C++ type has a fixed size. Only those can be read back from a uuid.
inline constexpr std::int64_t fixed_size = 1;
/// This is the `integer` of a list whose C++ elements are chars. Only such a list can be read back from
/// bytes.
inline constexpr std::int64_t char_items = 1;
/// This is the `integer` of JSON from an optional or a pointer. Within other JSON, its `null` would mean
/// empty.
inline constexpr std::int64_t held_document = 1;

/// A value that owns nothing. What it points at belongs to a record, an Arena or a driver's result.
struct Value {
  Kind kind = Kind::null;
  /// The value was parsed from JSON, so a string is only a string, and never the stored form of a list.
  bool in_json = false;
  std::size_t size = 0;
  const void* data = nullptr;
  union {
    std::int64_t integer = 0;
    double real;
  };

  static Value of_integer(Kind kind, std::int64_t number, std::size_t size = 0) noexcept {
    Value value{kind, false, size, nullptr, {}};
    value.integer = number;
    return value;
  }
  static Value of_real(double number, std::size_t size = sizeof(double)) noexcept {
    Value value{Kind::real, false, size, nullptr, {}};
    value.real = number;
    return value;
  }
  static Value of_data(Kind kind, const void* data, std::size_t size) noexcept {
    return {kind, false, size, data, {}};
  }
  static Value of_text(std::string_view text, Kind kind = Kind::text) noexcept {
    return of_data(kind, text.data(), text.size());
  }
  static Value omitted() noexcept { return of_data(Kind::omitted, nullptr, 0); }

  std::string_view text() const noexcept { return {static_cast<const char*>(data), size}; }
  const Value* items() const noexcept { return static_cast<const Value*>(data); }
};

/// Memory for what Values point at, which is all freed at once. Small amounts need no allocation.
class Arena {
 public:
  Arena() noexcept;
  Arena(const Arena&) = delete;
  Arena& operator=(const Arena&) = delete;
  ~Arena();

  /// The memory is aligned for a Value.
  char* allocate(std::size_t size) {
    size = (size + alignof(Value) - 1) / alignof(Value) * alignof(Value);
    if (size > static_cast<std::size_t>(end_ - next_)) grow(size);
    next_ += size;
    return next_ - size;
  }
  /// Returns `count` null Values.
  Value* values(std::size_t count);
  std::string_view copy(std::string_view text);
  /// Returns a Value that points at nothing outside the arena.
  Value copy(const Value& value);
  /// Makes all the memory available again. The largest block is kept.
  void reset() noexcept {
    if (next_ != start_) release();
  }

 private:
  struct Block;
  void grow(std::size_t size);
  void release() noexcept;

  char* start_;
  char* next_;
  char* end_;
  Block* blocks_ = nullptr;
  alignas(Value) char first_[2048];
};

/// A conversion throws this, with the cause alone. The library catches it, and throws a ValueError that also
/// names the table and the field.
struct BadValue {
  std::string cause;
};

[[noreturn]] void throw_bad_value(std::string_view cause);

/// Where a codec puts a row's values. If a conversion throws, `at` is the column to blame.
struct RowWriter {
  Value* values;
  Arena& arena;
  std::size_t at = 0;

  /// GCC would copy a whole Value through the stack, and the processor stalls on reading what it has just
  /// written in parts. Member by member, the value stays in registers.
  void put(const Value& value) noexcept {
    Value& place = values[at++];
    place.kind = value.kind;
    place.in_json = value.in_json;
    place.size = value.size;
    place.data = value.data;
    __builtin_memcpy(&place.integer, &value.integer, sizeof value.integer);
  }
  /// Copies what the values so far point at, for a record that is about to be destroyed.
  void copy_values();
};

/// Where a codec takes a row's values from. If a conversion throws, `at` is the column to blame.
struct RowReader {
  const Value* values;
  /// This is emptied before the next row.
  Arena& arena;
  std::size_t at = 0;
  /// This is the number of rows in the result, where the driver knows it, and else 0.
  std::size_t rows = 0;
  /// When related rows are read, this is the position of the record that the row belongs to.
  std::size_t owner = 0;
};

template <class Signature>
class FunctionRef;

/// Refers to a function object that outlives it, as C++26's `std::function_ref` does.
template <class Result, class... Arguments>
class FunctionRef<Result(Arguments...)> {
 public:
  template <class Function>
  FunctionRef(const Function& function) noexcept
      : object_(&function), call_([](const void* object, Arguments... arguments) -> Result {
          return (*static_cast<const Function*>(object))(static_cast<Arguments&&>(arguments)...);
        }) {}

  Result operator()(Arguments... arguments) const {
    return call_(object_, static_cast<Arguments&&>(arguments)...);
  }

 private:
  const void* object_;
  Result (*call_)(const void*, Arguments...);
};

/// Writes one record, one key, or the arguments of one statement.
using Encoder = FunctionRef<void(RowWriter&)>;
/// Writes the next item of a range and returns true, or returns false at its end. What the values point at
/// must last until the whole call returns: see RowWriter::copy_values.
using RangeEncoder = FunctionRef<bool(RowWriter&)>;
/// Reads one row of a result.
using Decoder = FunctionRef<void(RowReader&)>;

}  // namespace mb::rows::detail
