#include "support/progress_reporter.hpp"

#include <fmt/format.h>

#include "support/log.hpp"
#include "support/text.hpp"

namespace mb {

using namespace std::chrono_literals;
using Clock = std::chrono::steady_clock;

ProgressReporter::~ProgressReporter() { log::progress({}); }

void ProgressReporter::tick(const std::string& what, Clock::duration elapsed) {
  const std::string line = fmt::format("  {} ({} s)", what, elapsed / 1s);
  if (elapsed >= next_line_) {
    log::info(line);
    next_line_ += std::min<Clock::duration>(2 * next_line_, 60s);
  } else if (elapsed >= 1s) {
    log::progress(utf8_prefix(line, 79));
  }
}

}  // namespace mb
