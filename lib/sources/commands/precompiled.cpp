#include "sources/commands/precompiled.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "sources/paths.hpp"
#include "support/files.hpp"

namespace mb::sources {
namespace {

std::string normal(const std::string& path) { return fs::path(path).lexically_normal().string(); }

bool is_file(const std::string& path) {
  std::error_code ignored;
  return fs::is_regular_file(path, ignored);
}

/// Returns `app` for both `app.hpp` and `app.hpp.pch`.
std::string_view stem_of(std::string_view path) {
  const std::string_view name = file_name_of(path);
  return name.substr(0, name.find('.'));
}

/// A header with no guard must not be read twice.
void add_once(Words& forced, const Words& headers) {
  for (const std::string& header : headers) {
    const auto is_same = [&](const std::string& other) { return normal(other) == normal(header); };
    if (std::ranges::none_of(forced, is_same)) forced.push_back(header);
  }
}

}  // namespace

void PrecompiledHeaders::add(const std::string& pch, const std::string& header, const Flags& flags) {
  Origin origin{flags.forced, flags.macros};
  // CMake forces its header into an empty source that is named after it.
  const auto is_its_stub = [&](const std::string& forced) { return header.starts_with(forced + "."); };
  if (std::ranges::none_of(flags.forced, is_its_stub)) origin.headers.push_back(header);
  const std::string path = normal(pch);
  Words names = {path};
  // A compiler tries each file in a folder of that name, as qmake's `app.gch/c++`.
  if (const std::string_view folder = folder_of(path); folder.ends_with(".gch") || folder.ends_with(".pch"))
    names.emplace_back(folder);
  for (const std::string& name : names) {
    // The choice between two commands must not depend on their order.
    Origin& known = origins_.try_emplace(name, origin).first->second;
    if (origin < known) known = origin;
  }
}

const PrecompiledHeaders::Origin* PrecompiledHeaders::origin_of(const std::string& pch) const {
  const auto found = origins_.find(normal(pch));
  return found == origins_.end() ? nullptr : &found->second;
}

/// In each folder, a compiler looks for a precompiled header before the header itself.
const PrecompiledHeaders::Origin* PrecompiledHeaders::standing_in_for(const std::string& name,
                                                                      const Flags& flags,
                                                                      const std::string& folder) const {
  if (origins_.empty()) return nullptr;
  const Words first = {folder};
  for (const Words* folders :
       {&first, &flags.quote_folders, &flags.folders, &flags.system_folders, &flags.last_folders}) {
    for (const std::string& place : *folders) {
      const std::string path = joined(place, name);
      for (const char* extension : {".gch", ".pch"}) {
        if (const Origin* origin = origin_of(path + extension)) return origin;
      }
      if (is_file(path)) return nullptr;
    }
  }
  return nullptr;
}

Flags PrecompiledHeaders::as_text(Flags flags, const std::string& folder) const {
  Words forced;
  if (const std::string pch = std::exchange(flags.opaque_pch, {}); !pch.empty()) {
    const std::string beside = fs::path(pch).replace_extension().string();
    if (const Origin* origin = origin_of(pch)) {
      forced = origin->headers;
      // Clang keeps the macros that the header was compiled with.
      flags.macros.insert(origin->macros.begin(), origin->macros.end());
    } else if (std::ranges::count(flags.forced, stem_of(pch), stem_of) == 0) {
      if (beside != pch && kind_of(beside) == FileKind::header && is_file(beside)) {
        forced = {beside};
      } else {
        flags.opaque_pch = pch;
      }
    }
  }
  const bool from_pch = !forced.empty();
  for (const std::string& name : flags.forced) {
    if (const Origin* origin = standing_in_for(name, flags, folder)) {
      add_once(forced, origin->headers);
    } else if (from_pch) {
      add_once(forced, {name});
    } else {
      forced.push_back(name);
    }
  }
  flags.forced = std::move(forced);
  return flags;
}

Diagnostic opaque_pch_error(const std::string& file, const Flags& flags, const std::string& command) {
  return {{file},
          fmt::format("this file depends on macros, and the header behind {} is unknown", flags.opaque_pch),
          fmt::format("add the command that precompiles it to compile_commands.json, or name the header:\n"
                      "--extra-arg=-include --extra-arg=FOLDER/{}.h",
                      stem_of(flags.opaque_pch)),
          {{{}, "the command: " + command}}};
}

}  // namespace mb::sources
