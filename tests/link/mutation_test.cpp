// Whatever is done to an entry, the linker either reports it or gives a schema that holds together.

#include <cstdlib>
#include <random>

#include "model/entry_json.hpp"
#include "model/snapshot_json.hpp"
#include "scanned.hpp"

namespace mb::test {
namespace {

struct Spot {
  Json* parent = nullptr;
  Json* value = nullptr;
  std::string key;
};

void gather(Json& parent, std::vector<Spot>& spots) {
  if (!parent.is_structured()) return;
  for (const auto& item : parent.items()) {
    spots.push_back({&parent, &item.value(), parent.is_object() ? item.key() : ""});
    gather(item.value(), spots);
  }
}

/// Removes, empties or repeats one value, or gives it one that the same key has elsewhere.
void mutate(Json& entries, const std::vector<Spot>& donors, std::mt19937& random) {
  std::vector<Spot> spots;
  gather(entries, spots);
  if (spots.empty()) return;
  const Spot spot = spots[random() % spots.size()];
  Json& value = *spot.value;
  const unsigned choice = random() % 8;
  if (choice == 0 && spot.parent->is_object()) {
    spot.parent->erase(spot.key);
  } else if (choice <= 1 && spot.parent->is_array()) {
    spot.parent->erase(random() % spot.parent->size());
  } else if (choice == 2 && spot.parent->is_array()) {
    spot.parent->push_back(Json(value));
  } else if (choice == 3 || value.is_boolean()) {
    value = value.is_boolean() ? Json(!value.get<bool>()) : Json(value.type());
  } else {
    const std::vector<Spot>& pool = choice % 2 == 0 ? spots : donors;
    for (int tries = 0; tries < 300; ++tries) {
      const Spot& donor = pool[random() % pool.size()];
      if (donor.key != spot.key || donor.value->type() != value.type()) continue;
      if (spot.key == "mb" && choice == 7) return value.update(Json(*donor.value));
      value = Json(*donor.value);
      return;
    }
  }
}

Json as_json(const std::vector<Entry>& entries) {
  Json all = Json::array();
  for (const Entry& entry : entries) all.push_back(Json::parse(format_entry(entry)));
  return all;
}

TEST(Mutations, AreReportedOrLinkToASoundSchema) {
  Json cases = Json::array();
  for (const Scanned* records : Scanned::all()) {
    const std::vector<Entry> entries = records->entries();
    cases.push_back(as_json(entries));
    Diagnostics diagnostics;
    error_of([&] { cases.push_back(as_json(resolve_entries(all_engines(), entries, {}, diagnostics))); });
  }
  std::vector<Spot> donors;
  gather(cases, donors);

  const char* asked = std::getenv("MB_TEST_MUTATIONS");
  const int rounds = asked == nullptr ? 600 : std::stoi(asked);
  int desired = 0;
  for (int seed = 0; seed < rounds; ++seed) {
    std::mt19937 random(seed);
    Json entries = cases[random() % cases.size()];
    for (unsigned edits = random() % 3 + 1; edits > 0; --edits) mutate(entries, donors, random);
    std::string lines;
    for (const Json& entry : entries) lines += entry.dump() + "\n";
    const Config config{.plural_tables = seed % 3 == 0,
                        .enum_style = seed % 5 == 0 ? EnumStyle::lookup : EnumStyle::native,
                        .audit = seed % 7 == 0};
    Diagnostics diagnostics;
    SchemaSpec spec;
    const auto link = [&] {
      spec =
          link_entries(postgres::dialect(), parse_entries(lines, "entries", diagnostics), config, diagnostics)
              .spec;
    };
    std::string errors;
    ASSERT_NO_THROW(errors = error_of(link)) << "seed " << seed << "\n" << lines;
    if (!errors.empty()) continue;
    ++desired;
    ASSERT_EQ(error_of([&] { parse_snapshot(format_snapshot(spec), "schema.json"); }), "")
        << "seed " << seed << "\n"
        << lines;
  }
  EXPECT_GT(desired, rounds / 5);
}

}  // namespace
}  // namespace mb::test
