cmake_minimum_required(VERSION 3.20)
project(shop LANGUAGES CXX)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)

find_package(PostgreSQL REQUIRED)
find_path(MB_INCLUDE mb/mb.hpp REQUIRED)

add_executable(shop src/main.cpp)
target_include_directories(shop PRIVATE . ${MB_INCLUDE})
target_compile_options(shop PRIVATE -Wall -Wextra -Werror)
target_link_libraries(shop PRIVATE PostgreSQL::PostgreSQL)
