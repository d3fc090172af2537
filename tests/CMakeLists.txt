find_package(GTest REQUIRED)

# Tests wait on compilers and servers, so optimising them would only lengthen the build.
add_compile_options(-O0)
include_directories(.)
mb_precompile(mb_test_pch <gmock/gmock.h> <gtest/gtest.h>)
target_link_libraries(mb_test_pch PRIVATE GTest::gmock)

add_library(mb_harness STATIC)
mb_sources(mb_harness harness PCH mb_test_pch LINKS mb_stages GTest::gmock)
set_source_files_properties(harness/paths.cpp PROPERTIES COMPILE_DEFINITIONS
  "MB_SOURCE_DIR=\"${PROJECT_SOURCE_DIR}\";MB_BINARY_DIR=\"${PROJECT_BINARY_DIR}\"")

# mb_test(NAME [SHARDS n] [LINKS library...]) makes the current folder one test program. CTest runs it whole, or
# in n parts, rather than case by case, so that its cases share one database server.
function(mb_test name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "SHARDS" "LINKS")
  if(NOT arg_SHARDS)
    set(arg_SHARDS 1)
  endif()
  add_executable(${name})
  mb_sources(${name} ${CMAKE_CURRENT_SOURCE_DIR} PCH mb_test_pch LINKS mb_harness GTest::gmock_main ${arg_LINKS})
  set_target_properties(${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests)
  add_dependencies(${name} mb)
  foreach(part RANGE 1 ${arg_SHARDS})
    math(EXPR index "${part} - 1")
    add_test(NAME ${name}.${part} COMMAND ${name} --gtest_brief=1)
    set_tests_properties(${name}.${part} PROPERTIES TIMEOUT 1200
      ENVIRONMENT "GTEST_TOTAL_SHARDS=${arg_SHARDS};GTEST_SHARD_INDEX=${index}")
  endforeach()
endfunction()

mb_add_subdirectories()
