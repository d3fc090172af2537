mb_rows_test(rows_export_tests SHARDS 2)
set_source_files_properties(project.cpp PROPERTIES COMPILE_DEFINITIONS "MB_CLANG=\"${MB_LLVM_BINDIR}/clang++\"")
