# Qt is named by its paths, so that a build without the tests' packages still configures.
set(qt /usr/include/${CMAKE_LIBRARY_ARCHITECTURE}/qt6)
set(qt_flags -isystem${qt} -isystem${qt}/QtCore -fPIC)

mb_rows_test(rows_typed_tests FLAGS ${qt_flags} LINKS Qt6Core)
set_property(SOURCE fields_test.cpp APPEND PROPERTY COMPILE_OPTIONS ${qt_flags})
set_property(SOURCE fields_test.cpp PROPERTY SKIP_PRECOMPILE_HEADERS ON)
