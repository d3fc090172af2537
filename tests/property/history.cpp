#include "property/history.hpp"

#include <fmt/format.h>
#include <gtest/gtest.h>

#include <random>

#include "model/describe.hpp"
#include "support/text.hpp"

namespace mb::test {

EditHistory random_history(std::uint64_t seed) {
  std::mt19937_64 random(seed);
  EditHistory history{random(), std::vector<Step>(20), seed % 3 != 0};
  for (Step& step : history.steps) {
    step.seed = random();
    for (std::uint64_t count = 1 + (random() % 5); count > 0; --count) step.edits.push_back(random());
  }
  return history;
}

void play_and_shrink(int seed, const std::function<std::string(const EditHistory&, bool)>& play) {
  EditHistory history = random_history(seed);
  std::string failure = play(history, true);
  if (failure.empty()) return;
  const auto still_fails = [&](const EditHistory& smaller) {
    const std::string again = setting("MB_PROPERTY_SHRINK", 1) != 0 ? play(smaller, false) : "";
    if (!again.empty()) std::tie(history, failure) = std::pair(smaller, again);
  };
  for (std::size_t step = history.steps.size(); step-- > 0;) {
    EditHistory smaller = history;
    smaller.steps.erase(smaller.steps.begin() + static_cast<std::ptrdiff_t>(step));
    still_fails(smaller);
  }
  for (std::size_t step = 0; step < history.steps.size(); ++step) {
    for (std::size_t at = history.steps[step].edits.size(); at-- > 0;) {
      EditHistory smaller = history;
      smaller.steps[step].edits.erase(smaller.steps[step].edits.begin() + static_cast<std::ptrdiff_t>(at));
      still_fails(smaller);
    }
  }
  ADD_FAILURE() << "MB_PROPERTY_SEED=" << seed << ", in " << counted(history.steps.size(), "step") << ": "
                << failure;
}

int setting(const char* name, int otherwise) {
  return std::getenv(name) != nullptr ? std::stoi(std::getenv(name)) : otherwise;
}

void require(const std::string& problem) {
  if (!problem.empty()) throw std::runtime_error(problem);
}

void require_same(const std::string& found, const std::string& expected, std::string_view what) {
  if (found == expected) return;
  std::string lines;
  for (const std::string& line : split(found, '\n'))
    lines += expected.find(line) == std::string::npos ? "\n+ " + line : "";
  for (const std::string& line : split(expected, '\n'))
    lines += found.find(line) == std::string::npos ? "\n- " + line : "";
  require(fmt::format("{} differs:{}", what, lines));
}

std::string uncoded_hazard(const Diff& diff) {
  for (const ChangeList& step : diff.steps) {
    for (const Change& change : step.changes) {
      if (change.codes.empty() != (change.risk == Risk::safe))
        return "the code does not fit the risk: " + describe(change.operation);
    }
  }
  return {};
}

}  // namespace mb::test
