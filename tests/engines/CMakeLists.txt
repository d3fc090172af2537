mb_test(engines_tests)
set_source_files_properties(layers_test.cpp PROPERTIES COMPILE_DEFINITIONS MB_CXX="${CMAKE_CXX_COMPILER}")
