mb_test(sources_tests SHARDS 2)
add_dependencies(sources_tests mb_plugin)
set_source_files_properties(entry_files_test.cpp PROPERTIES COMPILE_DEFINITIONS MB_CLANG="${MB_LLVM_BINDIR}/clang++")
