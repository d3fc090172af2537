cmake_minimum_required(VERSION 3.20)
project(shop LANGUAGES C CXX)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_CXX_STANDARD 23)
add_compile_options($<$<COMPILE_LANGUAGE:CXX>:-stdlib=libc++> -Wno-unknown-attributes)
add_link_options(-stdlib=libc++)

set(SHOP_PAGE_SIZE 25 CACHE STRING "Orders on a page")
configure_file(model/settings.hpp.in generated/shop/settings.hpp)

add_library(model SHARED model/order.cpp model/checksum.c)
target_include_directories(model PUBLIC model/include ${PROJECT_BINARY_DIR}/generated)

add_executable(server server/main.cpp)
target_compile_definitions(server PRIVATE SERVER_PORT=8080)
target_link_libraries(server PRIVATE model)
