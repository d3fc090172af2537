# The settings that all of mb's own targets share.

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
set(CMAKE_LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib)

# One flag for libraries and programs alike, so that they can share a precompiled header.
add_compile_options(-fPIC -fno-semantic-interposition -Wall -Wextra -Wno-missing-field-initializers
  $<$<BOOL:${MB_WERROR}>:-Werror>
  "$<$<CXX_COMPILER_ID:Clang>:SHELL:-Xclang -fno-pch-timestamp>")
if(MB_FUZZ)
  add_compile_options(-fsanitize=fuzzer-no-link)
endif()
add_compile_definitions(FMT_SHARED)
include_directories(${PROJECT_SOURCE_DIR}/lib ${PROJECT_SOURCE_DIR}/lib/include)

if(PROJECT_IS_TOP_LEVEL)
  find_program(MB_CCACHE ccache)
  if(MB_CCACHE AND NOT CMAKE_CXX_COMPILER_LAUNCHER)
    set(CMAKE_CXX_COMPILER_LAUNCHER
      env CCACHE_DEPEND=1 CCACHE_SLOPPINESS=pch_defines,time_macros,include_file_mtime,include_file_ctime ${MB_CCACHE})
  endif()
  find_program(MB_MOLD mold)
  if(MB_MOLD)
    add_link_options(-fuse-ld=mold)
  endif()
endif()

set(MB_COMMON_HEADERS <algorithm> <chrono> <filesystem> <functional> <map> <memory> <optional> <set> <span>
  <string> <unordered_map> <variant> <vector> <fmt/format.h> <nlohmann/json.hpp>)

# mb_precompile(NAME HEADER...) makes a precompiled header for other targets to name as their PCH.
function(mb_precompile name)
  file(CONFIGURE OUTPUT ${name}.cpp CONTENT "")
  add_library(${name} OBJECT ${CMAKE_CURRENT_BINARY_DIR}/${name}.cpp)
  target_precompile_headers(${name} PRIVATE ${MB_COMMON_HEADERS} ${ARGN})
  target_link_libraries(${name} PRIVATE fmt::fmt nlohmann_json::nlohmann_json)
endfunction()

# mb_sources(TARGET FOLDER [PCH name] [LINKS library...]) gives TARGET every .cpp file of FOLDER.
function(mb_sources target folder)
  cmake_parse_arguments(PARSE_ARGV 2 arg "" "PCH" "LINKS")
  if(NOT arg_PCH)
    set(arg_PCH mb_pch)
  endif()
  file(GLOB sources CONFIGURE_DEPENDS ${folder}/*.cpp)
  target_sources(${target} PRIVATE ${sources})
  target_precompile_headers(${target} REUSE_FROM ${arg_PCH})
  target_link_libraries(${target} PUBLIC fmt::fmt nlohmann_json::nlohmann_json ${arg_LINKS})
endfunction()

# Every library that needs no Clang.
add_library(mb_stages INTERFACE)

# mb_library(NAME [CLANG] [PCH name] [LINKS library...]) makes the current folder a static library.
function(mb_library name)
  add_library(${name} STATIC)
  mb_sources(${name} ${CMAKE_CURRENT_SOURCE_DIR} ${ARGN})
  if(NOT CLANG IN_LIST ARGN)
    target_link_libraries(mb_stages INTERFACE ${name})
  endif()
endfunction()

# mb_add_subdirectories() adds each folder below that has a CMakeLists.txt.
function(mb_add_subdirectories)
  file(GLOB lists CONFIGURE_DEPENDS ${CMAKE_CURRENT_SOURCE_DIR}/*/CMakeLists.txt)
  foreach(list IN LISTS lists)
    cmake_path(GET list PARENT_PATH folder)
    add_subdirectory(${folder})
  endforeach()
endfunction()

mb_precompile(mb_pch)
