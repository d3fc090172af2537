#pragma once

// Walks a user's range, without the cost of <ranges> or <iterator>: <vector> has all of them that this needs.

#include <mb/rows/value.hpp>
#include <type_traits>
#include <utility>
#include <vector>

namespace mb::rows::detail {

namespace range_access {

using std::begin;
using std::end;

template <class Range>
auto first_of(Range& range) -> decltype(begin(range)) {
  return begin(range);
}

template <class Range>
auto end_of(Range& range) -> decltype(end(range)) {
  return end(range);
}

}  // namespace range_access

template <class Range>
concept IsRange = requires(Range& range) { range_access::first_of(range) != range_access::end_of(range); };

template <class Range>
using RangeIterator = decltype(range_access::first_of(std::declval<Range&>()));

template <class Iterator>
struct IteratorValue : std::remove_cvref<decltype(*std::declval<Iterator&>())> {};

/// A proxy, as that of `vector<bool>`, gives way to the value that it stands for.
template <std::input_iterator Iterator>
struct IteratorValue<Iterator> : std::type_identity<std::iter_value_t<Iterator>> {};

template <IsRange Range>
using RangeItem = typename IteratorValue<RangeIterator<Range>>::type;

/// Writes the items one at a time, for a RangeEncoder.
template <class Range, class Write>
class RangeWriter {
 public:
  RangeWriter(Range& range, Write write)
      : next_(range_access::first_of(range)), end_(range_access::end_of(range)), write_(write) {}

  bool next(RowWriter& writer) {
    if (!(next_ != end_)) return false;
    const RangeItem<Range>& item = *next_;
    write_(item, writer);
    // Any other iterator may give a temporary, or use one buffer for all its items.
    if constexpr (!std::contiguous_iterator<RangeIterator<Range>>) writer.copy_values();
    ++next_;
    return true;
  }

 private:
  RangeIterator<Range> next_;
  decltype(range_access::end_of(std::declval<Range&>())) end_;
  Write write_;
};

}  // namespace mb::rows::detail
