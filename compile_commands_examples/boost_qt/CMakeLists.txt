cmake_minimum_required(VERSION 3.20)
project(contacts LANGUAGES CXX)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_CXX_STANDARD 17)
set(CMAKE_AUTOMOC ON)

find_package(Boost REQUIRED)
find_package(Qt6 REQUIRED COMPONENTS Core)

add_executable(contacts main.cpp contact.hpp)
target_compile_options(contacts PRIVATE -Wno-attributes)
target_link_libraries(contacts PRIVATE Boost::headers Qt6::Core)
