#include <fmt/format.h>
#include <unistd.h>

#include <atomic>
#include <csignal>

#include "database.hpp"
#include "engines.hpp"
#include "migrate/folder.hpp"
#include "migrate/replay.hpp"
#include "support/log.hpp"
#include "support/process.hpp"
#include "support/text.hpp"

namespace mb {
namespace {

std::atomic<pid_t> guest = 0;

/// The terminal sends Ctrl-C to the guest as well, and psql takes it to mean "cancel this query". Any other
/// signal is passed on, and the guest then has a few seconds to end.
void pass_on(int signal, siginfo_t* sender, void* /*context*/) {
  const pid_t id = guest;
  if (id == 0 || (signal == SIGINT && sender->si_code == SI_KERNEL)) return;
  ::kill(id, signal == SIGALRM ? SIGKILL : signal);
  ::alarm(3);
}

int run_guest(std::vector<std::string> words, const TempDatabase& sandbox) {
  Process process({.arguments = std::move(words),
                   .environment = sandbox.environment(),
                   .inherit_streams = true,
                   .parent_death_signal = SIGTERM});
  guest = process.id();
  struct sigaction action{};
  action.sa_sigaction = pass_on;
  action.sa_flags = SA_SIGINFO | SA_RESTART;
  for (const int signal : {SIGINT, SIGTERM, SIGHUP, SIGALRM}) {
    struct sigaction before{};
    ::sigaction(signal, nullptr, &before);
    if (signal != SIGHUP || before.sa_handler != SIG_IGN) ::sigaction(signal, &action, nullptr);
  }
  throw_if_interrupted();
  const int exit_code = process.wait().exit_code;
  guest = 0;
  return exit_code;
}

Exit run(Invocation& invocation) {
  const EngineProject project = chosen_project(invocation);
  const PushFiles files = read_push_files(project, chosen_env(invocation), invocation.diagnostics);
  std::vector<std::string> words = invocation.after_dashes.value_or(std::vector<std::string>());
  if (!words.empty() && !find_program(words[0])) {
    throw Error(
        {}, fmt::format("cannot run {}: there is no such program", words[0]),
        "write the program and its arguments as separate words; for a shell line, use -- sh -c '...'");
  }

  const InterruptScope interrupts;
  const std::unique_ptr<TempDatabase> sandbox = chosen_engine(invocation).create_temp_database();
  invocation.result["stand_ins"] = replay_on_temp_database(*sandbox, project, files, invocation.diagnostics);
  if (words.empty()) words = sandbox->shell();
  log::info(
      fmt::format("Sandbox with {}: {}", counted(files.migrations.size(), "migration"), sandbox->url()));
  const int exit_code = run_guest(std::move(words), *sandbox);
  invocation.result["command_exit_code"] = exit_code;
  return static_cast<Exit>(exit_code);
}

const Registration registration(
    {"db sandbox",
     "Run a command, by default psql or sqlite3, on a throw-away database with all migrations",
     {env_option, engine_option},
     run,
     "COMMAND"});

}  // namespace
}  // namespace mb
