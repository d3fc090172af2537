cmake_minimum_required(VERSION 3.20)
project(shop LANGUAGES CXX)

# MB_INCLUDE is the folder that holds mb/mb.hpp, in a prefix or a checkout that CMake would not search.
if(MB_INCLUDE)
  set(prefixes "${MB_INCLUDE}/.." "${MB_INCLUDE}/../build")
endif()
find_package(mb QUIET HINTS ${prefixes})
if(NOT mb_FOUND AND MB_INCLUDE AND EXISTS "${MB_INCLUDE}/../lib/rows")
  # The checkout is not built, so this builds its library, and then needs an mb on PATH.
  set(MB_PROGRAM mb CACHE STRING "The mb program")
  add_subdirectory("${MB_INCLUDE}/.." mb)
else()
  find_package(mb REQUIRED)
endif()

add_executable(shop src/main.cpp)
target_include_directories(shop PRIVATE .)
target_compile_options(shop PRIVATE -Wall -Wextra -Werror -Wno-missing-field-initializers)
mb_add_rows(shop)
