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
  /// The attributes of these declarations were read, so they are all that an entry was made from.
  llvm::SetVector<const clang::Decl*> consulted;
  /// The members of a class were wanted, and the unit only declares it.
  bool lacks_definition = false;
  /// Attributes are being read for this engine. While it is empty, none after an `on_engine` counts.
  std::string engine;
  /// An `on_engine` has named these engines so far. Each is listed once.
  std::vector<LocatedString> named_engines;

  /// Text from a macro is placed where the macro is used. `#line` plays no part.
  Location locate(clang::SourceLocation where);
  Location locate(const clang::Decl& decl) { return locate(decl.getLocation()); }

 private:
  const std::string& file_name(clang::FileID file);

  fs::path root_;
  llvm::DenseMap<clang::FileID, std::string> file_names_;
};

/// Returns the text of a declaration's doc comment, as UTF-8 with no comment markers.
std::string doc_comment(const clang::Decl& decl);

}  // namespace mb::scan
