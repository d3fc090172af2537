# The man page and the completion scripts, which mb writes from the descriptions of its commands.
add_custom_command(OUTPUT mb.1 mb.bash mb.fish mb.zsh
  COMMAND mb manual -o mb.1
  COMMAND mb completion bash -o mb.bash
  COMMAND mb completion fish -o mb.fish
  COMMAND mb completion zsh -o mb.zsh
  DEPENDS mb VERBATIM)
add_custom_target(mb_manuals ALL DEPENDS mb.1)
