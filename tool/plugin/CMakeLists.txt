add_library(mb_plugin MODULE plugin.cpp)
target_precompile_headers(mb_plugin REUSE_FROM mb_clang_pch)
target_link_libraries(mb_plugin PRIVATE mb_scan mb_project)
# Nothing links against a plugin, so the installed package need not know its libraries.
set_target_properties(mb_plugin PROPERTIES OUTPUT_NAME mb-plugin PREFIX "" INTERFACE_LINK_LIBRARIES "")
# Every compiler process loads it, so it leaves out the libraries that it never calls.
target_link_options(mb_plugin PRIVATE LINKER:--as-needed)

# mb_add_schema() loads it only into this major version of Clang.
set_target_properties(mb_plugin PROPERTIES EXPORT_NAME plugin MB_LLVM_VERSION ${MB_LLVM_VERSION}
  EXPORT_PROPERTIES MB_LLVM_VERSION)
add_library(mb::plugin ALIAS mb_plugin)
