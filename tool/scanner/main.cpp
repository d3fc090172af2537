// The only program that links Clang. mb starts one for each unit, so a crash ends that unit alone.

#include <sys/prctl.h>
#include <sys/resource.h>
#include <unistd.h>

#include <csignal>
#include <cstdio>
#include <cstdlib>

#include "scan/driver/parse.hpp"
#include "sources/heap.hpp"
#include "support/files.hpp"

int main(int argc, char** argv) {
  // The scanner dies with mb. If mb is gone already, reading the request or writing the reply fails instead.
  ::prctl(PR_SET_PDEATHSIG, SIGKILL);
  mb::sources::grow_heap_in_large_steps();
  const std::string mode = argc > 1 ? argv[1] : "";
  if (mode == mb::sources::scanner_search_path) {
    return mb::scan::print_search_path({argv + 2, argv + argc}) ? 0 : 1;
  }
  std::optional<mb::sources::UnitRequest> request;
  if (mode == mb::sources::scanner_parse) {
    request = mb::sources::unpack<mb::sources::UnitRequest>(mb::read_descriptor(STDIN_FILENO, "the request"));
  }
  if (!request) {
    std::fputs("This program is a part of mb, which starts it. Run `mb scan` instead.\n", stderr);
    return 2;
  }
  // A crash is reported as an error, and must leave no core file in the user's project.
  const rlimit none{};
  ::setrlimit(RLIMIT_CORE, &none);
  const std::string reply = mb::sources::pack(mb::scan::parse_unit(*request));
  const bool sent =
      std::fwrite(reply.data(), 1, reply.size(), stdout) == reply.size() && std::fflush(stdout) == 0;
  // Freeing Clang's memory piece by piece would only make mb wait.
  std::_Exit(sent ? 0 : 1);
}
