#include "harness/cmake.hpp"

namespace mb::test {

std::string own_compiler() { return MB_CXX; }

std::string plugin_compiler() { return MB_CLANG; }

void use_compiler(Workspace& workspace, const std::string& compiler) {
  workspace.environment["CXX"] = compiler;
  if (std::string_view(MB_CXX_FLAGS).find("-fsanitize") == std::string_view::npos) return;
  workspace.environment["CXX"] = MB_CXX;
  workspace.environment["CXXFLAGS"] = MB_CXX_FLAGS;
  workspace.environment["LDFLAGS"] = MB_LINKER_FLAGS;
}

void write_project(const Workspace& workspace, const std::string& body, const fs::path& folder) {
  workspace.write(folder / "CMakeLists.txt",
                  "cmake_minimum_required(VERSION 3.25)\nproject(user CXX)\n" + body);
}

ProcessResult configure(const Workspace& workspace, const Words& options) {
  Words command = {"env", "CMAKE_GENERATOR=Ninja", "cmake", "-B", "build"};
  command.insert(command.end(), options.begin(), options.end());
  return workspace.run(command);
}

ProcessResult build(const Workspace& workspace, const std::string& target) {
  ProcessResult result = workspace.run({"cmake", "--build", "build", "--parallel", "3", "--target", target});
  result.err += result.out;
  return result;
}

void copy_sources_of_mb(const fs::path& folder) {
  fs::create_directories(folder);
  for (const char* part : {"CMakeLists.txt", "attributes", "cmake", "lib", "tool"})
    fs::copy(source_folder() / part, folder / part, fs::copy_options::recursive);
}

}  // namespace mb::test
