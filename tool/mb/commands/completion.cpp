#include "completion.hpp"

#include "command.hpp"

namespace mb {
namespace {

constexpr Option shell_option{"shell", "SHELL", "The shell to write for", Occurs::required, "bash,fish,zsh"};

Exit run(Invocation& invocation) {
  const std::string shell = invocation.value(shell_option);
  invocation.deliver(shell == "bash"  ? bash_completion()
                     : shell == "zsh" ? zsh_completion()
                                      : fish_completion());
  return Exit::done;
}

const Registration registration(
    {"completion", "Write a shell's completion script", {shell_option, output_option}, run});

}  // namespace
}  // namespace mb
