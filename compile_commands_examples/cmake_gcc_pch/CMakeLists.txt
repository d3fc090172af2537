cmake_minimum_required(VERSION 3.20)
project(library LANGUAGES CXX)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_CXX_STANDARD 20)

add_executable(library main.cpp)
target_include_directories(library PRIVATE ${MB_INCLUDE})
target_precompile_headers(library PRIVATE <optional> <string> <mb/mb.hpp>)
# GCC does not keep the pragma of <mb/mb.hpp> in a precompiled header, so the flag says the same.
target_compile_options(library PRIVATE -Wno-attributes=mb::
  -Wall -Wextra -Werror -Wlogical-op -fno-tree-loop-distribute-patterns -fconcepts-diagnostics-depth=2)
