mb_test(attributes_tests LINKS mb::attributes)
set_source_files_properties(header_test.cpp PROPERTIES COMPILE_DEFINITIONS MB_CLANG="${MB_LLVM_BINDIR}/clang++")
