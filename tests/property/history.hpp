#pragma once

// What the property tests share: a random history of edits, the checks on it, and the shrinking of a failure.

#include <cstdint>
#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "mb/diff.hpp"

namespace mb::test {

struct Step {
  /// The seed of each edit.
  std::vector<std::uint64_t> edits;
  /// Decides the rows that are added first, and whether it is --online.
  std::uint64_t seed = 0;
};

struct EditHistory {
  std::uint64_t model_seed = 0;
  std::vector<Step> steps;
  /// Its database has an owner, and objects that mb does not know of.
  bool surrounded = false;
};

EditHistory random_history(std::uint64_t seed);

/// Plays the history of this seed. `play` gives what went wrong, or else empty text. On a failure, this
/// leaves out steps and edits for as long as it still fails, with `counts` false, and then fails the test.
void play_and_shrink(int seed, const std::function<std::string(const EditHistory&, bool counts)>& play);

/// A number from the environment.
int setting(const char* name, int otherwise);

// These two throw, which ends the history.
void require(const std::string& problem);
void require_same(const std::string& found, const std::string& expected, std::string_view what);

/// Names a change that has a risk and no code, or a code and no risk; else empty.
std::string uncoded_hazard(const Diff& diff);

}  // namespace mb::test
