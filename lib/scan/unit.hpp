#pragma once

#include <clang/Basic/SourceManager.h>
#include <clang/Sema/Sema.h>
#include <llvm/ADT/SetVector.h>

#include <string>

#include "model/entry.hpp"
#include "support/diagnostics.hpp"
#include "support/files.hpp"

namespace mb::scan {

/// A parsed translation unit, and the problems found in it so far.
class Unit {
 public:
  Unit(clang::Sema& sema, fs::path root) : sema(sema), context(sema.Context), root_(std::move(root)) {}

  clang::Sema& sema;
  clang::ASTContext& context;
  Diagnostics diagnostics;
  /// The declarations whose attributes were read, and so all that an entry was made from.
  llvm::SetVector<const clang::Decl*> consulted;
  /// The members of a class were wanted, and the unit only declares it.
  bool lacks_definition = false;
  /// The engine that attributes are being read for. While it is empty, none after an `on_engine` counts.
  std::string engine;
  /// The engines that an `on_engine` has named so far, each once.
  std::vector<LocatedString> named_engines;

  /// Text from a macro is placed where the macro is used. `#line` plays no part.
  Location locate(clang::SourceLocation where);
  Location locate(const clang::Decl& decl) { return locate(decl.getLocation()); }

 private:
  const std::string& file_name(clang::FileID file);

  fs::path root_;
  llvm::DenseMap<clang::FileID, std::string> file_names_;
};

/// The text of a declaration's doc comment, as UTF-8 with no comment markers.
std::string doc_comment(const clang::Decl& decl);

}  // namespace mb::scan
