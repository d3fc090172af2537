mb_test(scan_tests SHARDS 2)
add_dependencies(scan_tests mb_plugin)
set_source_files_properties(compiled.cpp PROPERTIES COMPILE_DEFINITIONS MB_CLANG="${MB_LLVM_BINDIR}/clang++")
