#include <fmt/format.h>

#include <csignal>
#include <new>

#include "command_line.hpp"
#include "report.hpp"
#include "support/log.hpp"

namespace mb {
namespace {

void enter(Invocation& invocation) {
  if (invocation.has(folder_option)) {
    std::error_code failure;
    fs::current_path(invocation.value(folder_option), failure);
    if (failure) {
      throw Error({},
                  fmt::format("cannot enter '{}': {}", invocation.value(folder_option), failure.message()),
                  "give -C a folder of the project", Exit::usage);
    }
  }
  invocation.root = find_root(fs::current_path());
  if (invocation.has(verbose_option)) {
    log::set_level(log::Level::verbose);
  } else if (!invocation.json) {
    log::set_level(log::Level::normal);
  }
}

int run(std::vector<std::string> words) {
  Invocation invocation;
  Exit exit = Exit::failed;
  try {
    const Command* command = parse_command_line(std::move(words), invocation);
    if (command == nullptr) return 0;
    enter(invocation);
    const Exit result = command->run(invocation);
    exit = result == Exit::done && invocation.diagnostics.failed() ? Exit::failed : result;
  } catch (const Error& error) {
    for (const Diagnostic& diagnostic : error.diagnostics()) invocation.diagnostics.add(diagnostic);
    exit = error.exit();
  } catch (const fs::filesystem_error& error) {
    invocation.diagnostics.error({error.path1().string()}, error.code().message(),
                                 "check the path, its permissions and the free disk space");
  } catch (const std::bad_alloc&) {
    invocation.diagnostics.error({}, "out of memory",
                                 "check the size of the input, or raise the memory limit");
  } catch (const std::exception& error) {
    invocation.diagnostics.error({}, fmt::format("internal error: {}", error.what()),
                                 "this is a bug in mb; please report it with the command that you ran");
  }
  log::progress({});
  report(invocation, exit);
  return static_cast<int>(exit);
}

}  // namespace
}  // namespace mb

int main(int argc, char** argv) {
  // A write past `ulimit -f` then fails as one to a full disk does, and is cleaned up the same way.
  std::signal(SIGXFSZ, [](int) {});
  return mb::run({argv + 1, argv + argc});
}
