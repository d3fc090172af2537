# Building mb needs neither library. scripts/test installs both.
find_package(Qt6 QUIET COMPONENTS Core)
find_path(MB_BOOST_HEADERS boost/version.hpp)
if(NOT Qt6_FOUND OR NOT MB_BOOST_HEADERS)
  message(STATUS "Qt 6 or Boost is missing, so the row library's tests of their types are not built")
  return()
endif()

# Qt's own target would add flags that the precompiled header lacks.
get_target_property(qt_headers Qt6::Core INTERFACE_INCLUDE_DIRECTORIES)
list(FILTER qt_headers EXCLUDE REGEX "^\\$<")
list(TRANSFORM qt_headers PREPEND -isystem OUTPUT_VARIABLE qt_flags)
mb_rows_test(rows_libraries_tests FLAGS -fPIC ${qt_flags} LINKS $<TARGET_FILE:Qt6::Core>)
target_include_directories(rows_libraries_tests SYSTEM PRIVATE ${qt_headers})
