#pragma once

// A user's project that exports its records to gen/, and compiles against them.

#include "harness/workspace.hpp"

namespace mb::test {

class ExportProject : public Workspace {
 public:
  /// Writes a header that has an include guard and <mb/mb.hpp>.
  void header(const std::string& file, const std::string& text) const;
  /// Runs an mb command with the flags of the project.
  ProcessResult scan(Words arguments) const;
  ProcessResult export_cpp(Words options = {}) const;
  /// Checks a source, with every usual warning as an error.
  ProcessResult compile(const std::string& compiler, const std::string& file) const;
  void expect_compiles(const std::string& file) const;
};

/// Returns GCC and Clang.
Words compilers();

/// A source starts with this, and may then write `static_assert(is_mapped<Record>)`, which is far quicker to
/// compile than a query.
inline const std::string mapped_source = R"(#include "mb_schema.hpp"
template <class T>
constexpr bool is_mapped = requires { typename mb::rows::Access::Table<T>::Fields; };
)";

}  // namespace mb::test
