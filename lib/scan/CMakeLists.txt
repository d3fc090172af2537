mb_precompile(mb_clang_pch
  <clang/AST/ASTConsumer.h> <clang/AST/ASTContext.h> <clang/AST/Attr.h> <clang/AST/DeclTemplate.h>
  <clang/AST/ExprCXX.h> <clang/Frontend/CompilerInstance.h> <clang/Frontend/FrontendActions.h>
  <clang/Lex/Preprocessor.h> <clang/Sema/Lookup.h> <clang/Sema/Sema.h> <clang/Sema/SemaConsumer.h>
  <clang/Sema/Template.h> <clang/Tooling/Tooling.h>)
target_link_libraries(mb_clang_pch PRIVATE mb_clang_headers)

mb_library(mb_scan CLANG PCH mb_clang_pch
  PUBLIC mb_model mb_clang_headers
  SOURCES
    attribute_log.cpp
    attributes.cpp
    constants.cpp
    consumer.cpp
    cpp_names.cpp
    declaration.cpp
    defaults.cpp
    definitions.cpp
    enums.cpp
    fields.cpp
    flatten.cpp
    gnu_attributes.cpp
    libraries.cpp
    marked_declarations.cpp
    member_access.cpp
    members.cpp
    record_body.cpp
    records.cpp
    remedies.cpp
    shape.cpp
    spelling.cpp
    types.cpp
    unit.cpp
    version.cpp
    vocabulary.cpp
    wrappers.cpp
    written_attributes.cpp
    written_type.cpp
)
add_subdirectory(driver)
