// Random values of every supported type come back equal from both engines.

#include <algorithm>
#include <cstring>

#include "mb_schema.hpp"
#include "rows_values/random_values.hpp"

namespace mb::test {
namespace {

using namespace values;

#define FIELD_WITH(name, ...) trip.add_filtered(#name, &Record::name, rows::columns<Record>.name, __VA_ARGS__)
#define FIELD(name) FIELD_WITH(name, Fill())

class RandomValues : public OnEngine {
 protected:
  rows::Database db = rows::connect(url());
};
MB_ON_EACH_ENGINE(RandomValues);

const auto same_items = [](const auto& a, const auto& b) {
  return std::equal(std::begin(a), std::end(a), std::begin(b), std::end(b));
};

TEST_P(RandomValues, OfNumbersAndEnums) {
  using Record = Numbers;
  RoundTrip<Record> trip;
  FIELD(flag), FIELD(tiny), FIELD(octet), FIELD(small), FIELD(medium), FIELD(positive), FIELD(large),
      FIELD(huge);
  FIELD(spelled), FIELD(unit), FIELD(ratio), FIELD(single), FIELD(measure), FIELD(exact), FIELD(extended);
  FIELD(maybe), FIELD(color), FIELD(color_name), FIELD(color_number), FIELD(permissions), FIELD(serial);
  FIELD(size), FIELD(cents), FIELD(bits), FIELD(mask);
  FIELD_WITH(price, [](double& price, Random& random) {
    price = double(between(-999'999'999'999, 999'999'999'999, random)) / 100;
  });
  trip.check(db);
}

TEST_P(RandomValues, OfTextAndBytes) {
  using Record = Texts;
  RoundTrip<Record> trip;
  FIELD(text), FIELD(maybe), FIELD(view), FIELD(letter), FIELD(path), FIELD(wide), FIELD(utf16), FIELD(blob);
  FIELD(digest), FIELD(uuid), FIELD(uuid_text), FIELD(uuid_bytes), FIELD(raw_uuid);
  const auto any_bytes = [](auto& bytes, Random& random) {
    while (random() % 8 != 0) bytes.push_back(one_of({'\0', char(random())}, random));
  };
  FIELD_WITH(binary, any_bytes), FIELD_WITH(chars, any_bytes);
  FIELD_WITH(code, [](char& code, Random& random) { code = char(random()); });
  FIELD_WITH(pointer, Fill(),
             [](const char* a, const char* b) { return a && b ? std::strcmp(a, b) == 0 : a == b; });
  FIELD_WITH(
      buffer, [](char(&buffer)[8], Random& random) { std::memcpy(buffer, "éabcdef", 2 * (random() % 4)); },
      same_items);
  trip.check(db);
}

TEST_P(RandomValues, OfTimes) {
  using Record = Times;
  RoundTrip<Record> trip;
  FIELD(nano), FIELD(micro), FIELD(second), FIELD(local), FIELD(spelled), FIELD(unix_time), FIELD(day),
      FIELD(date);
  FIELD(midnight), FIELD(span), FIELD(hours), FIELD(frames), FIELD(seconds), FIELD(counted);
  FIELD_WITH(alarm, [](std::chrono::microseconds& alarm, Random& random) {
    alarm = std::chrono::microseconds(between(0, 86'399'999'999, random));
  });
  trip.check(db);
}

TEST_P(RandomValues, InArrays) {
  using Record = Arrays;
  RoundTrip<Record> trip;
  FIELD(texts), FIELD(typed), FIELD(flags), FIELD(integers), FIELD(octets), FIELD(huge), FIELD(reals),
      FIELD(singles);
  FIELD(colors), FIELD(uuids), FIELD(instants), FIELD(days), FIELD(spans), FIELD(blobs), FIELD(gaps),
      FIELD(cents);
  FIELD_WITH(fixed, Fill(), same_items), FIELD_WITH(samples, Fill(), same_items);
  trip.check(db);
}

TEST_P(RandomValues, InJson) {
  using Record = Documents;
  RoundTrip<Record> trip;
  FIELD(everything), FIELD(maybe), FIELD(tree), FIELD(color), FIELD(uuid), FIELD(matrix), FIELD(names);
  FIELD(by_number), FIELD(by_color), FIELD(by_pair), FIELD(repeated), FIELD(tuple), FIELD(variant),
      FIELD(json);
  FIELD(maybe_json);
  FIELD_WITH(shared, Fill(), [](const auto& a, const auto& b) { return a && b ? *a == *b : a == b; });
  trip.check(db);
}

}  // namespace
}  // namespace mb::test
