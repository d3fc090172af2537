find_package(Qt6 REQUIRED COMPONENTS Core)
get_target_property(qt_folders Qt6::Core INTERFACE_INCLUDE_DIRECTORIES)
list(FILTER qt_folders EXCLUDE REGEX "^\\$<")
list(TRANSFORM qt_folders PREPEND -isystem)

mb_rows_test(rows_typed_tests FLAGS ${qt_folders} -fPIC LINKS Qt6::Core)
