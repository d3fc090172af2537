#include "rows_export/project.hpp"

namespace mb::test {

void ExportProject::header(const std::string& file, const std::string& text) const {
  write(file, "#pragma once\n#include <mb/mb.hpp>\n" + text + "\n");
}

ProcessResult ExportProject::scan(Words arguments) const {
  arguments.insert(arguments.end(), {"--", "-std=c++20", "-I.", "-Igen"});
  return mb(std::move(arguments));
}

ProcessResult ExportProject::export_cpp(Words options) const {
  options.insert(options.begin(), {"export", "cpp", "-o", "gen"});
  return scan(std::move(options));
}

ProcessResult ExportProject::compile(const std::string& compiler, const std::string& file) const {
  return run({compiler, "-std=c++20", "-fsyntax-only", "-Wall", "-Wextra", "-Wpedantic", "-Wconversion",
              "-Wshadow", "-Werror", "-Igen", "-I" + (source_folder() / "attributes").string(),
              "-I" + (source_folder() / "lib/rows/include").string(), file});
}

void ExportProject::expect_compiles(const std::string& file) const {
  for (const std::string& compiler : compilers())
    EXPECT_THAT(compile(compiler, file), Succeeds()) << compiler;
}

Words compilers() { return {"g++", MB_CLANG}; }

}  // namespace mb::test
