# Qt is named by its paths, so that a build without the tests' packages still configures.
set(qt /usr/include/${CMAKE_LIBRARY_ARCHITECTURE}/qt6)

mb_rows_test(rows_typed_tests FLAGS -isystem${qt} -isystem${qt}/QtCore -fPIC LINKS Qt6Core)
target_include_directories(rows_typed_tests SYSTEM PRIVATE ${qt} ${qt}/QtCore)
set_source_files_properties(fields_test.cpp PROPERTIES COMPILE_OPTIONS -fPIC SKIP_PRECOMPILE_HEADERS ON)
