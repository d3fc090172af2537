#include "harness/clangd.hpp"

#include <fmt/format.h>

namespace mb::test {

std::vector<Json> ask_clangd(const Workspace& workspace, const std::string& code,
                             const std::vector<Json>& requests) {
  ProcessSpec clangd = workspace.spec({"clangd-19", "--sync", "--background-index=false", "--log=error"});
  const auto send = [&](Json message) {
    message["jsonrpc"] = "2.0";
    clangd.input += fmt::format("Content-Length: {}\r\n\r\n{}", message.dump().size(), message.dump());
  };
  const Json document = {
      {"uri", "file://" + (workspace.root() / "main.cpp").string()}, {"languageId", "cpp"}, {"text", code}};
  send({{"id", "start"}, {"method", "initialize"}, {"params", Json::object()}});
  send({{"method", "textDocument/didOpen"}, {"params", {{"textDocument", document}}}});
  for (std::size_t id = 0; id < requests.size(); ++id) {
    Json request = requests[id];
    request["id"] = id;
    request["params"]["textDocument"]["uri"] = document["uri"];
    send(request);
  }
  send({{"id", "stop"}, {"method", "shutdown"}});
  send({{"method", "exit"}});

  std::vector<Json> messages;
  for (const std::string& part : split(replace_all(run_process(clangd).out, "Content-Length", "\n"), '\n')) {
    if (part.starts_with('{')) messages.push_back(Json::parse(part));
  }
  return messages;
}

}  // namespace mb::test
