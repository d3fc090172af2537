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
  /// The program, which is looked for on PATH, and its arguments.
  std::vector<std::string> arguments;
  /// Empty for the working folder.
  fs::path folder;
  /// Changes to our own environment; no value removes the variable.
  std::map<std::string, std::optional<std::string>> environment;
  std::string input;
  /// Leaves the child our standard streams, rather than pipes.
  bool inherit_streams = false;
  /// Puts it in a process group of its own, which the terminal's Ctrl-C does not reach.
  bool own_group = false;
  /// The signal that it gets when the thread that started it dies; 0 for none.
  int orphan_signal = 0;
  /// Only root can set this.
  std::optional<Account> account;
};

struct ProcessResult {
  /// As a shell gives it: 128 plus the signal when one ended the process.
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
  /// Feeds it the input, and collects its output until it ends.
  ProcessResult wait();

 private:
  pid_t id_ = -1;
  std::string input_;
  Descriptor in_;
  Descriptor out_;
  Descriptor err_;
};

ProcessResult run_process(const ProcessSpec& spec);
/// The program's path, when it exists; a name with no slash is looked for on PATH.
std::optional<fs::path> find_program(const std::string& name);

}  // namespace mb
