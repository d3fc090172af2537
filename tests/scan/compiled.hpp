#pragma once

// Scans a few lines of C++ with the plugin. The standard headers are precompiled once, so a case is cheap.

#include <map>
#include <string>
#include <vector>

#include "harness/workspace.hpp"
#include "model/entry.hpp"

namespace mb::test {

using testing::ElementsAre;
using testing::IsEmpty;

/// The compiler that the plugin was built for, with the plugin and <mb/mb.hpp>.
Words clang_with_plugin(const fs::path& out, const Words& more = {});
fs::path clang_program();

struct Compiled {
  ProcessResult process;
  std::string text;
  std::vector<Entry> entries;

  /// Throws when there is no such thing, with what the compiler said.
  const Entry& table(std::string_view name) const;
  const EntryColumn& column(std::string_view table, std::string_view name) const;
  const Relationship& relationship(std::string_view table, std::string_view field) const;

  Words tables() const;
  /// Each as `name type`, then ` NULL` and ` DEFAULT x` where they apply.
  Words columns(std::string_view table) const;
};

/// `code` is all of `unit.cpp`. <mb/mb.hpp> and the common standard headers are already included.
Compiled compile(std::string_view code, const Words& flags = {}, const Words& language = {"-std=c++20"});

/// A field's declaration, less its name and with `@` in place of it, and what Compiled::columns says of it.
using FieldCases = std::vector<std::pair<std::string, std::string>>;

/// Puts all the fields into one record, after `preamble`, and compares each.
void expect_columns(std::string_view preamble, const FieldCases& cases, const Words& flags = {},
                    const Words& language = {"-std=c++20"});

/// One line of C++, with `^` before the spot of the error, and phrases of that error.
using ErrorCases = std::vector<std::pair<std::string, Words>>;

/// Puts all the lines into one unit, each in its own namespace, and compiles it with warnings off.
void expect_errors(const ErrorCases& cases);

}  // namespace mb::test
