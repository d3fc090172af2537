#include "sources/commands/compile_commands.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <tuple>

#include "sources/commands/other_tree.hpp"
#include "sources/commands/precompiled.hpp"
#include "sources/commands/trust.hpp"
#include "sources/paths.hpp"
#include "support/json.hpp"
#include "support/log.hpp"
#include "support/text.hpp"

namespace mb::sources {
namespace {

constexpr const char* database_name = "compile_commands.json";
constexpr const char* how_to_make_one =
    "CMake: cmake -B build -DCMAKE_EXPORT_COMPILE_COMMANDS=ON\n"
    "Meson: meson setup build\n"
    "Make, through Bear: bear -- make\n"
    "Name its folder with -p DIR; or give the flags yourself, as in: mb scan -- -std=c++20 -Iinclude";

fs::path named_folder(const ScanRequest& request) {
  if (!request.build_dir.empty()) return fs::absolute(request.build_dir);
  return request.config.build_dir.empty() ? fs::path() : request.root / request.config.build_dir;
}

std::vector<fs::path> folders_in(const fs::path& parent) {
  std::vector<fs::path> folders;
  std::error_code ignored;
  for (const auto& entry : fs::directory_iterator(parent, ignored)) {
    if (entry.is_directory(ignored)) folders.push_back(entry.path());
  }
  std::ranges::sort(folders);
  return folders;
}

/// Returns the folders where CMake's presets, Meson, CLion, Visual Studio and Conan put a build.
std::vector<fs::path> usual_folders(const fs::path& root) {
  std::vector<fs::path> folders;
  for (const fs::path& folder : folders_in(root)) {
    const std::string name = lower_case(folder.filename().string());
    if (name.find("build") != std::string::npos || name == "out") folders.push_back(folder);
  }
  for (const char* parent : {"build", "out", "out/build", "builds"}) {
    std::ranges::copy(folders_in(root / parent), std::back_inserter(folders));
  }
  return folders;
}

const std::string* text_member(const Json& item, const char* key) {
  const auto member = item.find(key);
  return member == item.end() ? nullptr : member->get_ptr<const std::string*>();
}

/// Returns no words when the item has no usable command.
Words words_of(const Json& item) {
  const auto arguments = item.find("arguments");
  if (arguments == item.end() || arguments->is_null()) {
    const std::string* command = text_member(item, "command");
    return command != nullptr ? split_words(*command) : Words();
  }
  const bool valid = arguments->is_array() && std::ranges::all_of(*arguments, &Json::is_string);
  return valid ? arguments->get<Words>() : Words();
}

std::string command_text(const Json& item, const Words& words) {
  if (const std::string* command = text_member(item, "command")) return *command;
  std::string text;
  for (const std::string& word : words) text += (text.empty() ? "" : " ") + shell_word(word);
  return text;
}

/// In an in-source build, leaving out the build folder would leave out the project.
bool holds_the_sources(const std::string& folder, const std::string& root,
                       const std::vector<CompileCommand>& commands) {
  if (folder == root || is_below(root, folder)) return true;
  std::error_code ignored;
  const bool generated = fs::exists(joined(folder, "CMakeCache.txt"), ignored) &&
                         !fs::exists(joined(folder, "CMakeLists.txt"), ignored);
  if (generated || commands.empty()) return false;
  return std::ranges::all_of(commands, [&](const CompileCommand& command) {
    return is_below(fs::path(command.file).lexically_normal().string(), folder);
  });
}

Build read_build(const ScanRequest& request, const fs::path& database) {
  Build build;
  Flags defaults;
  ResponseFiles responses;
  const std::string working_folder = fs::current_path().string();
  for (const Words& words : {request.fixed_flags.value_or(Words()), request.extra_args}) {
    add_own_flags(defaults, responses.expand(words, working_folder), working_folder, responses);
  }
  build.default_flags =
      std::make_shared<Flags>(PrecompiledHeaders().as_text(std::move(defaults), working_folder));

  const fs::path named = named_folder(request);
  if (database.empty() && !request.fixed_flags) {
    const std::string where =
        named.empty() ? request.root.string() + " or its build folders" : named.string();
    throw Error({}, fmt::format("there is no {} in {}", database_name, where), how_to_make_one);
  }
  // A link in the root often points at the real database.
  const fs::path folder = database.empty() ? named : fs::canonical(database).parent_path();
  if (!request.fixed_flags) {
    const std::string name = name_in(request.root.string(), database.string());
    log::detail("compile commands: " + name);
    build.input_stamps[database.string()] = stamp_of(database.string());
    build.commands =
        parse_database(read_text(database), folder.string(), name, request.extra_args, responses);
  }
  build.input_stamps.merge(responses.stamps);
  if (!folder.empty()) build.folder = fs::weakly_canonical(folder).string();
  if (holds_the_sources(build.folder, request.root.string(), build.commands)) build.folder.clear();
  return build;
}

}  // namespace

fs::path find_database(const ScanRequest& request) {
  std::error_code ignored;
  const auto has_one = [&](const fs::path& folder) {
    return fs::is_regular_file(folder / database_name, ignored);
  };
  if (fs::path named = named_folder(request); !named.empty()) {
    if (fs::is_regular_file(named, ignored)) return named;
    return has_one(named) ? named / database_name : fs::path();
  }
  for (const fs::path& folder : {request.root, request.root / "build"}) {
    if (has_one(folder)) return folder / database_name;
  }
  const std::vector<fs::path> folders = usual_folders(request.root);
  const auto found = std::ranges::find_if(folders, has_one);
  return found == folders.end() ? fs::path() : *found / database_name;
}

std::vector<CompileCommand> parse_database(std::string_view text, const std::string& folder,
                                           const std::string& name, const Words& extra_flags,
                                           ResponseFiles& responses) {
  const std::string remake = "configure the build again, so that it writes this file anew";
  const Json items = parse_json(text, {name}, remake);
  if (!items.is_array()) throw Error({name, 1, 1}, "a compilation database is a list of commands", remake);

  const std::string working_folder = fs::current_path().string();
  const Words extra = responses.expand(extra_flags, working_folder);
  std::map<Flags, std::shared_ptr<const Flags>> shared;
  const auto share = [&](Flags flags) {
    const auto [known, added] = shared.try_emplace(std::move(flags));
    if (added) known->second = std::make_shared<Flags>(known->first);
    return known->second;
  };
  PrecompiledHeaders precompiled;
  // This maps each command with a forced include to its working folder. It may use a precompiled header that
  // a later command writes.
  std::map<std::size_t, std::string> forcing;
  std::vector<CompileCommand> commands;
  for (const Json& item : items) {
    const std::string* directory = text_member(item, "directory");
    const std::string* file = text_member(item, "file");
    Words words = words_of(item);
    if (directory == nullptr || file == nullptr || words.empty()) {
      const char* lacking = file == nullptr        ? "\"file\""
                            : directory == nullptr ? "\"directory\""
                                                   : "\"command\" or \"arguments\"";
      throw Error({name}, fmt::format("command {} has no valid {}", commands.size() + 1, lacking), remake);
    }
    const std::string from = joined(folder, *directory);
    CompileCommand command{joined(from, *file), command_text(item, words)};
    Compilation compilation = read_command(responses.expand(std::move(words), from), from, *file, responses);
    if (!compilation.pch.empty()) precompiled.add(compilation.pch, command.file, compilation.flags);
    add_own_flags(compilation.flags, extra, working_folder, responses);
    command.flags = share(std::move(compilation.flags));
    if (!command.flags->forced.empty() || !command.flags->opaque_pch.empty()) forcing[commands.size()] = from;
    command.is_cpp = compilation.is_cpp;
    commands.push_back(std::move(command));
  }
  std::map<std::pair<const Flags*, std::string>, std::shared_ptr<const Flags>> as_text;
  for (const auto& [index, from] : forcing) {
    std::shared_ptr<const Flags>& flags = commands[index].flags;
    const auto [known, added] = as_text.try_emplace({flags.get(), from});
    if (added) known->second = share(precompiled.as_text(*flags, from));
    flags = known->second;
  }
  std::ranges::sort(commands, [](const CompileCommand& a, const CompileCommand& b) {
    return std::tie(a.file, a.text, *a.flags) < std::tie(b.file, b.text, *b.flags);
  });
  return commands;
}

Build load_build(const ScanRequest& request) {
  const fs::path database = find_database(request);
  Build build = read_build(request, database);
  if (build.commands.empty()) return build;
  check_for_other_tree(build, request.root, database);
  if (!request.trust_compilers) drop_untrusted_compilers(build, request.root, database);
  return build;
}

std::string find_build_folder(const ScanRequest& request) {
  if (const fs::path database = find_database(request); !database.empty())
    return read_build(request, database).folder;
  const std::string named =
      named_folder(request).empty() ? "" : fs::weakly_canonical(named_folder(request)).string();
  return holds_the_sources(named, request.root.string(), {}) ? "" : named;
}

}  // namespace mb::sources
