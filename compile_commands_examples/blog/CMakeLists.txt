# The project of scripts/demo.
cmake_minimum_required(VERSION 3.25)
project(blog LANGUAGES CXX)

set(MB_SOURCE ${PROJECT_SOURCE_DIR}/../.. CACHE PATH "A checkout of mb, for <mb/mb.hpp>")
add_subdirectory(${MB_SOURCE} mb EXCLUDE_FROM_ALL)

add_executable(blog main.cpp)
target_include_directories(blog PRIVATE include)
target_link_libraries(blog PRIVATE mb::attributes)
