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
include_directories(${PROJECT_SOURCE_DIR}/lib/include)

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

# Every library that needs no Clang, for the tests.
add_library(mb_stages INTERFACE)

# mb_expose_headers(TARGET SCOPE) lets the target's users include the headers of the current folder by their
# path from lib/. That folder is on no include path. Each library has a folder of links to its own headers
# instead, so a source that includes a library which its target does not link fails to compile.
function(mb_expose_headers target scope)
  set(root ${PROJECT_BINARY_DIR}/headers/${target})
  file(REMOVE_RECURSE ${root})
  file(GLOB children CONFIGURE_DEPENDS ${CMAKE_CURRENT_SOURCE_DIR}/*/CMakeLists.txt)
  set(paths ${CMAKE_CURRENT_SOURCE_DIR})
  if(children)
    # The folders below that are libraries themselves must stay out of sight.
    file(GLOB paths CONFIGURE_DEPENDS LIST_DIRECTORIES true ${CMAKE_CURRENT_SOURCE_DIR}/*)
  endif()
  foreach(path IN LISTS paths)
    if(children AND EXISTS ${path}/CMakeLists.txt)
      continue()
    endif()
    cmake_path(RELATIVE_PATH path BASE_DIRECTORY ${PROJECT_SOURCE_DIR}/lib OUTPUT_VARIABLE link)
    cmake_path(GET link PARENT_PATH folder)
    file(MAKE_DIRECTORY ${root}/${folder})
    file(CREATE_LINK ${path} ${root}/${link} SYMBOLIC)
  endforeach()
  target_include_directories(${target} ${scope} ${root})
endfunction()

# mb_library(NAME [CLANG] [PCH name|none] [PUBLIC library...] [PRIVATE library...] [SOURCES file...]) makes the
# current folder a static library. PUBLIC is for the libraries that its headers include. Each library of mb's
# must be defined before its users, which keeps the layers free of cycles.
function(mb_library name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "CLANG" "PCH" "PUBLIC;PRIVATE;SOURCES")
  foreach(used IN LISTS arg_PUBLIC arg_PRIVATE)
    if(used MATCHES "^mb_" AND NOT TARGET ${used})
      message(FATAL_ERROR "${name} cannot use ${used}, which is not below it in lib/CMakeLists.txt")
    endif()
  endforeach()
  if(arg_SOURCES)
    add_library(${name} STATIC ${arg_SOURCES})
    target_link_libraries(${name} PUBLIC ${arg_PUBLIC} PRIVATE ${arg_PRIVATE})
    mb_expose_headers(${name} PUBLIC)
    if(NOT arg_PCH)
      target_precompile_headers(${name} REUSE_FROM mb_pch)
    elseif(NOT arg_PCH STREQUAL none)
      target_precompile_headers(${name} REUSE_FROM ${arg_PCH})
    endif()
  else()
    add_library(${name} INTERFACE)
    target_link_libraries(${name} INTERFACE ${arg_PUBLIC})
    mb_expose_headers(${name} INTERFACE)
  endif()
  if(NOT arg_CLANG)
    target_link_libraries(mb_stages INTERFACE ${name})
  endif()
endfunction()

mb_precompile(mb_pch)
