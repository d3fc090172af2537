#include "support/process.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <grp.h>
#include <poll.h>
#include <spawn.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <csignal>
#include <cstring>
#include <utility>

#include "mb/diagnostic.hpp"
#include "support/text.hpp"

namespace mb {
namespace {

Error start_error(const std::string& program, int code) {
  return Error({}, fmt::format("cannot run {}: {}", program, std::strerror(code)),
               "check that it is installed, and on PATH");
}

struct Channel {
  Descriptor parent;
  Descriptor child;
};

Channel channel_from_child() {
  std::array<int, 2> ends{};
  if (::pipe2(ends.data(), O_CLOEXEC) != 0) throw start_error("a child process", errno);
  return {Descriptor(ends[0]), Descriptor(ends[1])};
}

/// The channel is a socket, because a write to one can be kept from raising SIGPIPE when the child has
/// stopped reading.
Channel channel_to_child() {
  std::array<int, 2> ends{};
  if (::socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends.data()) != 0) {
    throw start_error("a child process", errno);
  }
  return {Descriptor(ends[0]), Descriptor(ends[1])};
}

std::vector<std::string> environment_for(const ProcessSpec& spec) {
  std::vector<std::string> variables;
  for (char** variable = environ; *variable != nullptr; ++variable) {
    const std::string_view text = *variable;
    if (!spec.environment.contains(std::string(text.substr(0, text.find('='))))) variables.emplace_back(text);
  }
  for (const auto& [name, value] : spec.environment) {
    if (value) variables.push_back(name + "=" + *value);
  }
  return variables;
}

std::vector<char*> c_strings(std::vector<std::string>& strings) {
  std::vector<char*> pointers;
  for (std::string& text : strings) pointers.push_back(text.data());
  pointers.push_back(nullptr);
  return pointers;
}

/// Runs between fork and exec, so it must not allocate.
bool prepare_child(const ProcessSpec& spec, const std::array<Channel, 3>& streams) {
  sigset_t none;
  sigemptyset(&none);
  sigprocmask(SIG_SETMASK, &none, nullptr);
  for (int stream = 0; stream < 3 && !spec.inherit_streams; ++stream) {
    if (::dup2(streams[stream].child.get(), stream) < 0) return false;
  }
  if (spec.own_group && ::setpgid(0, 0) != 0) return false;
  if (!spec.folder.empty() && ::chdir(spec.folder.c_str()) != 0) return false;
  if (spec.account && (::setgroups(0, nullptr) != 0 || ::setgid(spec.account->group) != 0 ||
                       ::setuid(spec.account->user) != 0)) {
    return false;
  }
  // The signal is set after setuid, which would clear it.
  return spec.parent_death_signal == 0 || ::prctl(PR_SET_PDEATHSIG, spec.parent_death_signal) == 0;
}

struct Launch {
  const char* program;
  char* const* arguments;
  char* const* environment;
  const ProcessSpec& spec;
  const std::array<Channel, 3>& streams;
};

/// fork_child and spawn_child return zero, or an errno.
int fork_child(const Launch& launch, pid_t& id) {
  Channel failure = channel_from_child();
  id = ::fork();
  if (id < 0) return errno;
  if (id == 0) {
    if (prepare_child(launch.spec, launch.streams))
      ::execve(launch.program, launch.arguments, launch.environment);
    const int code = errno;
    ::_exit(::write(failure.child.get(), &code, sizeof code) < 0 ? 126 : 127);
  }
  failure.child.close();
  int code = 0;
  if (TEMP_FAILURE_RETRY(::read(failure.parent.get(), &code, sizeof code)) > 0) ::waitpid(id, nullptr, 0);
  return code;
}

/// posix_spawn can do less than fork, but after a fork every page that mb writes to would cost it a fault.
int spawn_child(const Launch& launch, pid_t& id) {
  const ProcessSpec& spec = launch.spec;
  posix_spawn_file_actions_t actions;
  posix_spawnattr_t attributes;
  ::posix_spawn_file_actions_init(&actions);
  ::posix_spawnattr_init(&attributes);
  for (int stream = 0; stream < 3 && !spec.inherit_streams; ++stream)
    ::posix_spawn_file_actions_adddup2(&actions, launch.streams[stream].child.get(), stream);
  if (!spec.folder.empty()) ::posix_spawn_file_actions_addchdir_np(&actions, spec.folder.c_str());
  sigset_t none;
  sigemptyset(&none);
  ::posix_spawnattr_setsigmask(&attributes, &none);
  ::posix_spawnattr_setflags(&attributes,
                             POSIX_SPAWN_SETSIGMASK | (spec.own_group ? POSIX_SPAWN_SETPGROUP : 0));
  const int code =
      ::posix_spawn(&id, launch.program, &actions, &attributes, launch.arguments, launch.environment);
  ::posix_spawnattr_destroy(&attributes);
  ::posix_spawn_file_actions_destroy(&actions);
  return code;
}

void drain(Descriptor& from, std::string& into) {
  std::array<char, 65536> buffer;
  const ssize_t count = ::read(from.get(), buffer.data(), buffer.size());
  if (count > 0) into.append(buffer.data(), static_cast<std::size_t>(count));
  if (count == 0 || (count < 0 && errno != EINTR)) from.close();
}

}  // namespace

Process::Process(const ProcessSpec& spec) : input_(spec.input) {
  const std::string& name = spec.arguments.at(0);
  const fs::path program =
      name.find('/') == std::string::npos ? find_program(name).value_or("") : fs::path(name);
  if (program.empty()) throw start_error(name, ENOENT);
  std::vector<std::string> arguments = spec.arguments;
  std::vector<std::string> variables = environment_for(spec);
  const std::vector<char*> argv = c_strings(arguments);
  const std::vector<char*> envp = c_strings(variables);
  std::array<Channel, 3> streams;
  if (!spec.inherit_streams) streams = {channel_to_child(), channel_from_child(), channel_from_child()};
  const Launch launch{program.c_str(), argv.data(), envp.data(), spec, streams};
  const int code =
      spec.account || spec.parent_death_signal != 0 ? fork_child(launch, id_) : spawn_child(launch, id_);
  if (code != 0) throw start_error(name, code);
  in_ = std::move(streams[0].parent);
  out_ = std::move(streams[1].parent);
  err_ = std::move(streams[2].parent);
}

Process::~Process() {
  if (id_ <= 0) return;
  send(SIGKILL);
  TEMP_FAILURE_RETRY(::waitpid(id_, nullptr, 0));
}

void Process::send(int signal) const {
  if (id_ > 0) ::kill(id_, signal);
}

ProcessResult Process::wait() {
  ProcessResult result;
  std::string_view unsent = input_;
  while (in_.get() >= 0 || out_.get() >= 0 || err_.get() >= 0) {
    std::array<pollfd, 3> ready = {{{in_.get(), POLLOUT}, {out_.get(), POLLIN}, {err_.get(), POLLIN}}};
    if (::poll(ready.data(), ready.size(), -1) < 0) continue;
    if (ready[0].revents != 0) {
      const ssize_t sent = ::send(in_.get(), unsent.data(), unsent.size(), MSG_NOSIGNAL | MSG_DONTWAIT);
      if (sent > 0) unsent.remove_prefix(static_cast<std::size_t>(sent));
      if (unsent.empty() || (sent < 0 && errno != EAGAIN && errno != EINTR)) in_.close();
    }
    if (ready[1].revents != 0) drain(out_, result.out);
    if (ready[2].revents != 0) drain(err_, result.err);
  }
  int status = 0;
  rusage usage{};
  TEMP_FAILURE_RETRY(::wait4(id_, &status, 0, &usage));
  id_ = -1;
  result.signal = WIFSIGNALED(status) ? WTERMSIG(status) : 0;
  result.exit_code = result.signal != 0 ? 128 + result.signal : WEXITSTATUS(status);
  result.peak_kib = usage.ru_maxrss;
  return result;
}

ProcessResult run_process(const ProcessSpec& spec) { return Process(spec).wait(); }

std::optional<fs::path> find_program(const std::string& name) {
  const auto runnable = [](const fs::path& path) {
    std::error_code ignored;
    return ::access(path.c_str(), X_OK) == 0 && !fs::is_directory(path, ignored);
  };
  if (name.find('/') != std::string::npos)
    return runnable(name) ? std::optional<fs::path>(name) : std::nullopt;
  const char* path = std::getenv("PATH");
  for (const std::string& folder : split(path != nullptr ? path : "/usr/local/bin:/usr/bin:/bin", ':')) {
    if (!folder.empty() && runnable(fs::path(folder) / name)) return fs::absolute(fs::path(folder) / name);
  }
  return std::nullopt;
}

}  // namespace mb
