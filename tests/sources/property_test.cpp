// The fast scan equals --exhaustive, over random repositories and random edits to them. Their code keeps the
// one-definition rule, or breaks it through macros.
// MB_TEST_SEEDS=FIRST,COUNT runs other seeds.

#include <fmt/format.h>

#include <random>

#include "repository.hpp"

namespace mb::test {
namespace {

/// Every file that it writes compiles under every command, so a scan can fail only on records that differ.
class RandomRepository {
 public:
  explicit RandomRepository(unsigned seed) : random_(seed), noise_(seed % 3 == 0 ? 30 : 10) {
    for (int n = 0; n < count; ++n) {
      write_model(n);
      write_source(n);
    }
    for (int n = 0; n < helpers; ++n) write_helper(n);
    repo.write("build/vendor/lib.h", "#pragma once\n#ifndef M2\n#define M2 1\n#endif\n");
    repo.write("late/key.hpp", key_header("long"));
    repo.write("late/mark.hpp", "#define RECORD [[mb::db]]\n");
    for (int n = 0; n < count; ++n) commands_.push_back(command(n));
    repo.set_commands(commands_);
  }

  void edit() {
    const int n = below(count);
    switch (below(8)) {
      case 0:
      case 1:
        return write_model(n);
      case 2:
      case 3:
        return write_source(n);
      case 4:
        return write_helper(below(helpers));
      case 5:
        commands_[n] = command(n);
        return repo.set_commands(commands_);
      case 6:
        if (!fs::remove(repo.root() / "early/key.hpp")) repo.write("early/key.hpp", key_header("bool"));
        return;
      default:
        if (!fs::remove(repo.root() / fmt::format("src/s{}.cpp", n))) write_source(n);
    }
  }

  Repository repo;

 private:
  static constexpr int count = 5;
  static constexpr int helpers = 3;

  int below(int limit) { return static_cast<int>(random_() % static_cast<unsigned>(limit)); }
  bool chance(int percent) { return below(100) < percent; }
  std::string macro() { return fmt::format("M{}", below(4)); }

  static std::string key_header(std::string_view type) {
    return fmt::format(
        "#pragma once\n#ifdef M3\nusing Key = double;\n#else\nusing Key = {};\n#endif\n"
        "template <int> struct Trait {{ using type = long; }};\n",
        type);
  }

  std::string maybe_conditional(const std::string& text) {
    if (!chance(25)) return text;
    const char* test = chance(50) ? "ifdef" : "ifndef";
    return fmt::format("#{} {}\n{}#endif\n", test, macro(), text);
  }

  /// A line that may change what a later header means.
  std::string disturbance() {
    if (!chance(noise_)) return {};
    switch (below(6)) {
      case 0:
        return maybe_conditional(fmt::format("#undef {0}\n#define {0} 1\n", macro()));
      case 1:
        return "#undef " + macro() + "\n";
      case 2:
      case 3:
        return "#include <lib.h>\n";
      default:
        return "#include <key.hpp>\n";
    }
  }

  std::string includes(const char* pattern, int limit, int percent) {
    std::string text;
    const int start = below(count);
    for (int step = 0; step < limit; ++step) {
      if (!chance(percent)) continue;
      text += maybe_conditional(fmt::format(fmt::runtime(pattern), (start + step) % limit));
      text += disturbance();
    }
    return text;
  }

  std::string guarded(const std::string& guard, const std::string& text) {
    return chance(50) ? "#pragma once\n" + text
                      : fmt::format("#ifndef {0}\n#define {0}\n{1}#endif\n", guard, text);
  }

  std::string record(const std::string& name) {
    std::string fields = "long id;\n";
    if (chance(40)) fields += "Key key;\n";
    if (chance(30)) fields += fmt::format("#ifdef {}\nlong sometimes;\n#endif\n", macro());
    if (chance(50)) fields += fmt::format("long level = {};\n", below(100));
    const char* mark = chance(15) ? "" : chance(25) ? "RECORD" : "[[mb::db]]";
    return fmt::format(
        "#include <mark.hpp>\n#include <key.hpp>\nnamespace app {{ struct {} {} {{\n{}}}; }}\n", mark, name,
        fields);
  }

  void write_model(int n) {
    std::string text = disturbance();
    text += includes("#include <h{}.hpp>\n", helpers, 15);
    text += includes("#include <m{}.hpp>\n", n, 25);
    text += record(fmt::format("R{}", n));
    text += disturbance();
    repo.write(fmt::format("late/m{}.hpp", n), guarded(fmt::format("MODEL_{}", n), text));
  }

  void write_helper(int n) {
    std::string text = disturbance();
    text += includes("#include <h{}.hpp>\n", n, 30);
    text += disturbance();
    repo.write(fmt::format("late/h{}.hpp", n), guarded(fmt::format("HELPER_{}", n), text));
  }

  void write_source(int n) {
    std::string text = disturbance();
    text += includes("#include <h{}.hpp>\n", helpers, 30);
    text += includes("#include \"m{}.hpp\"\n", count, 25);
    if (chance(20)) text += record(fmt::format("S{}", n));
    repo.write(fmt::format("src/s{}.cpp", n), text);
  }

  std::string command(int n) {
    std::string text = fmt::format("src/s{0}.cpp -Iearly -Ilate -isystem build/vendor -DTARGET{0}", n);
    if (chance(noise_)) text += " -D" + macro();
    if (chance(noise_ / 2)) text += fmt::format(" -include late/h{}.hpp", below(helpers));
    return text;
  }

  std::mt19937 random_;
  /// How often, in percent, a file does something that matters to others.
  int noise_;
  Words commands_;
};

class FastScan : public testing::TestWithParam<int> {};

TEST_P(FastScan, EqualsTheExhaustiveOne) {
  play_until_scans_succeed([](int round) {
    RandomRepository random(GetParam() + (round * 100000));
    int succeeded = 0;
    constexpr int edits = 6;
    for (int edit = 0; edit <= edits && !HasFailure(); ++edit) {
      SCOPED_TRACE(fmt::format("after {} edits", edit));
      const ProcessResult result = random.repo.scan();
      EXPECT_THAT(result.err, testing::AnyOf(testing::IsEmpty(), HasSubstr("not the same record"),
                                             HasSubstr("no compile command includes this file")));
      succeeded += result.exit_code == 0 && !result.out.empty() ? 1 : 0;
      if (HasFailure())
        ADD_FAILURE()
            << random.repo.run({"grep", "-r", "", "src", "late", "build/compile_commands.json"}).out;
      random.edit();
    }
    return succeeded;
  });
}

INSTANTIATE_TEST_SUITE_P(Seeds, FastScan, seeds(16), testing::PrintToStringParamName());

}  // namespace
}  // namespace mb::test
