find_package(GTest REQUIRED)

# Tests wait on compilers and servers, so optimising them would only lengthen the build.
add_compile_options(-O0)
include_directories(.)
mb_precompile(mb_test_pch <gmock/gmock.h> <gtest/gtest.h>)
target_link_libraries(mb_test_pch PRIVATE GTest::gmock)

# mb_sources(TARGET FOLDER [LINKS library...]) gives TARGET every .cpp file of FOLDER. The tests are found
# rather than listed, so that none can be left out by mistake.
function(mb_sources target folder)
  cmake_parse_arguments(PARSE_ARGV 2 arg "" "" "LINKS")
  file(GLOB sources CONFIGURE_DEPENDS ${folder}/*.cpp)
  target_sources(${target} PRIVATE ${sources})
  target_precompile_headers(${target} REUSE_FROM mb_test_pch)
  target_link_libraries(${target} PUBLIC ${arg_LINKS})
endfunction()

add_library(mb_harness STATIC)
mb_sources(mb_harness harness LINKS mb_stages GTest::gmock)
set_source_files_properties(harness/paths.cpp PROPERTIES COMPILE_DEFINITIONS
  "MB_SOURCE_DIR=\"${PROJECT_SOURCE_DIR}\";MB_BINARY_DIR=\"${PROJECT_BINARY_DIR}\"")
string(TOUPPER "${CMAKE_BUILD_TYPE}" type)
set_source_files_properties(harness/cmake.cpp PROPERTIES COMPILE_DEFINITIONS
  "MB_CLANG=\"${MB_LLVM_BINDIR}/clang++\";MB_CXX=\"${CMAKE_CXX_COMPILER}\";MB_CXX_FLAGS=\"${CMAKE_CXX_FLAGS_${type}}\";MB_LINKER_FLAGS=\"${CMAKE_EXE_LINKER_FLAGS}\"")

# mb_test(NAME [SHARDS n] [LINKS library...]) makes the current folder one test program. CTest runs it whole, or
# in n parts, rather than case by case, so that its cases share one database server.
function(mb_test name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "SHARDS" "LINKS")
  if(NOT arg_SHARDS)
    set(arg_SHARDS 1)
  endif()
  add_executable(${name})
  mb_sources(${name} ${CMAKE_CURRENT_SOURCE_DIR} LINKS mb_harness GTest::gmock_main ${arg_LINKS})
  set_target_properties(${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests)
  add_dependencies(${name} mb)
  foreach(part RANGE 1 ${arg_SHARDS})
    math(EXPR index "${part} - 1")
    add_test(NAME ${name}.${part} COMMAND ${name} --gtest_brief=1)
    set_tests_properties(${name}.${part} PROPERTIES TIMEOUT 1200
      ENVIRONMENT "GTEST_TOTAL_SHARDS=${arg_SHARDS};GTEST_SHARD_INDEX=${index}")
  endforeach()
endfunction()

add_library(mb_rows_harness STATIC)
mb_sources(mb_rows_harness rows_harness LINKS mb_harness mb_rows)

# The linters need the generated headers too.
add_custom_target(test_models)

# mb_rows_test(NAME [FLAGS compiler-flag...] …) is mb_test for a program that uses the row library on the records in
# the folder's model/. They are read with FLAGS, and with model/config.toml if there is one. The program includes
# "mb_schema.hpp".
function(mb_rows_test name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "SHARDS" "FLAGS;LINKS")
  mb_test(${name} SHARDS ${arg_SHARDS} LINKS mb_rows_harness ${arg_LINKS})
  set(output ${PROJECT_BINARY_DIR}/tests/models/${name})
  add_custom_target(${name}_model VERBATIM
    COMMAND ${CMAKE_COMMAND} -DMB=$<TARGET_FILE:mb> -DMODEL=${CMAKE_CURRENT_SOURCE_DIR}/model -DOUTPUT=${output}
      "-DFLAGS=${arg_FLAGS}" -P ${PROJECT_SOURCE_DIR}/tests/rows_harness/export_model.cmake
    BYPRODUCTS ${output}/hashes.txt)
  add_dependencies(${name}_model mb)
  add_dependencies(test_models ${name}_model)
  add_dependencies(${name} ${name}_model)
  target_include_directories(${name} PRIVATE ${output} ${output}/generated)
  get_target_property(sources ${name} SOURCES)
  set_property(SOURCE ${sources} APPEND PROPERTY OBJECT_DEPENDS ${output}/hashes.txt)
endfunction()

# mb_library_types_test(NAME) is mb_rows_test for records that use Qt and Boost. Building mb needs neither, and
# scripts/test installs both.
function(mb_library_types_test name)
  find_package(Qt6 QUIET COMPONENTS Core)
  find_path(MB_BOOST_HEADERS boost/version.hpp)
  if(NOT Qt6_FOUND OR NOT MB_BOOST_HEADERS)
    message(STATUS "Qt 6 or Boost is missing, so ${name} is not built")
    return()
  endif()
  # Qt's own target would add flags that the precompiled header lacks.
  get_target_property(qt_headers Qt6::Core INTERFACE_INCLUDE_DIRECTORIES)
  list(FILTER qt_headers EXCLUDE REGEX "^\\$<")
  list(TRANSFORM qt_headers PREPEND -isystem OUTPUT_VARIABLE qt_flags)
  mb_rows_test(${name} FLAGS -fPIC ${qt_flags} LINKS $<TARGET_FILE:Qt6::Core>)
  target_include_directories(${name} SYSTEM PRIVATE ${qt_headers})
endfunction()

file(GLOB suites CONFIGURE_DEPENDS ${CMAKE_CURRENT_SOURCE_DIR}/*/CMakeLists.txt)
foreach(suite IN LISTS suites)
  cmake_path(GET suite PARENT_PATH folder)
  add_subdirectory(${folder})
endforeach()
