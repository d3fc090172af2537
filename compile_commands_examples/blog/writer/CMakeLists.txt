# The program with which scripts/demo adds its rows.
cmake_minimum_required(VERSION 3.25)
project(writer LANGUAGES CXX)

find_package(mb REQUIRED)
add_executable(writer main.cpp)
mb_add_rows(writer ROOT ..)
