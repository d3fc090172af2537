#include "support/log.hpp"

#include <spdlog/logger.h>
#include <spdlog/sinks/stdout_sinks.h>
#include <unistd.h>

#include <atomic>
#include <cstdio>
#include <cstdlib>
#include <mutex>

namespace mb::log {
namespace {

std::atomic<Level> current_level = Level::silent;
std::mutex terminal;
bool progress_shown = false;

spdlog::logger& logger() {
  static spdlog::logger instance = [] {
    spdlog::logger made("mb", std::make_shared<spdlog::sinks::stderr_sink_st>());
    made.set_pattern("%v");
    return made;
  }();
  return instance;
}

void replace_progress(std::string_view line) {
  if (progress_shown) std::fputs("\r\033[K", stderr);
  if (!line.empty()) std::fwrite(line.data(), 1, line.size(), stderr);
  progress_shown = !line.empty();
}

void print(Level needed, std::string_view line) {
  if (current_level < needed) return;
  const std::scoped_lock lock(terminal);
  replace_progress({});
  logger().info(line);
}

}  // namespace

void set_level(Level level) { current_level = level; }
bool is_verbose() { return current_level == Level::verbose; }
void info(std::string_view line) { print(Level::normal, line); }
void detail(std::string_view line) { print(Level::verbose, line); }

void progress(std::string_view line) {
  const char* term = std::getenv("TERM");
  const bool dumb = term != nullptr && std::string_view(term) == "dumb";
  if (current_level == Level::silent || dumb || ::isatty(STDERR_FILENO) == 0) return;
  const std::scoped_lock lock(terminal);
  replace_progress(line);
}

}  // namespace mb::log
