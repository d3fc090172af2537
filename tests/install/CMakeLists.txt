mb_test(install_tests)
add_dependencies(install_tests mb_core mb_manuals mb_plugin)
# A program that loads a sanitised library must be built the same way.
string(TOUPPER "${CMAKE_BUILD_TYPE}" type)
set_source_files_properties(install_test.cpp PROPERTIES COMPILE_DEFINITIONS
  "MB_CLANG=\"${MB_LLVM_BINDIR}/clang++\";MB_CXX=\"${CMAKE_CXX_COMPILER}\";MB_CXX_FLAGS=\"${CMAKE_CXX_FLAGS_${type}}\";MB_LINKER_FLAGS=\"${CMAKE_EXE_LINKER_FLAGS}\"")
