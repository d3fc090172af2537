mb_precompile(mb_clang_pch
  <clang/AST/ASTConsumer.h> <clang/AST/ASTContext.h> <clang/AST/Attr.h> <clang/AST/DeclTemplate.h>
  <clang/AST/ExprCXX.h> <clang/Frontend/CompilerInstance.h> <clang/Frontend/FrontendActions.h>
  <clang/Lex/Preprocessor.h> <clang/Sema/Lookup.h> <clang/Sema/Sema.h> <clang/Sema/SemaConsumer.h>
  <clang/Sema/Template.h> <clang/Tooling/Tooling.h>)
target_link_libraries(mb_clang_pch PRIVATE mb_clang_headers)

mb_library(mb_scan CLANG PCH mb_clang_pch LINKS mb_model mb_clang_headers)
mb_add_subdirectories()
