#include "command.hpp"
#include "project/config_file.hpp"
#include "project/store_lock.hpp"
#include "support/log.hpp"

namespace mb {
namespace {

Exit init(Invocation& invocation) {
  const Project& project = invocation.project();
  const StoreLock lock(project);
  Json& written = invocation.result["files"] = Json::array();
  const std::string name = project.name_of(project.config_file());
  if (fs::exists(project.config_file())) {
    log::info(name + " is already there, and stays as it is.");
  } else {
    write_atomically(project.config_file(), starter_config(false));
    written.push_back(name);
    invocation.print(name + "\n");
  }
  log::info("Next: mark a struct with [[mb::db]], and run `mb generate`.");
  return Exit::done;
}

const Registration registration({"init", "Write a commented .mb/config.toml", {}, init});

}  // namespace
}  // namespace mb
