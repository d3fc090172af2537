#pragma once

// Child processes. Arguments go to the program as they are, never through a shell.

#include <sys/types.h>

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "support/files.hpp"

namespace mb {

struct Account {
  uid_t user = 0;
  gid_t group = 0;
};

struct ProcessSpec {
  /// These are the program, which is looked for on PATH, and its arguments.
  std::vector<std::string> arguments;
  /// If the folder is empty, the child starts in our working folder.
  fs::path folder;
  /// These change our own environment for the child. A variable with no value is removed.
  std::map<std::string, std::optional<std::string>> environment;
  std::string input;
  /// The child uses our standard streams, rather than pipes.
  bool inherit_streams = false;
  /// The child gets a process group of its own, which the terminal's Ctrl-C does not reach.
  bool own_group = false;
  /// The child gets this signal, unless it is 0, when the thread that started it dies.
  int parent_death_signal = 0;
  /// The child runs as this user. Only root can set it.
  std::optional<Account> account;
};

struct ProcessResult {
  /// As in a shell, the code is 128 plus the signal when one ended the process.
  int exit_code = 0;
  int signal = 0;
  std::string out;
  std::string err;
  long peak_kib = 0;
};

/// A running child. One that is not waited for is killed.
class Process {
 public:
  /// Throws when the program cannot be started.
  explicit Process(const ProcessSpec& spec);
  Process(const Process&) = delete;
  Process& operator=(const Process&) = delete;
  ~Process();

  pid_t id() const { return id_; }
  void send(int signal) const;
  /// Writes the child's input, and collects its output until it ends.
  ProcessResult wait();

 private:
  pid_t id_ = -1;
  std::string input_;
  Descriptor in_;
  Descriptor out_;
  Descriptor err_;
};

ProcessResult run_process(const ProcessSpec& spec);
/// Returns the program's path, if it exists. A name with no slash is looked for on PATH.
std::optional<fs::path> find_program(const std::string& name);

}  // namespace mb
