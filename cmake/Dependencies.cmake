find_package(CLI11 REQUIRED)
find_package(fmt REQUIRED)
find_package(nlohmann_json 3.11 REQUIRED)
find_package(PostgreSQL REQUIRED)
find_package(spdlog REQUIRED)
find_package(Threads REQUIRED)
find_package(tomlplusplus REQUIRED)

# An archive where it can be: each shared library adds to the start-up of a command that runs on every commit.
find_library(MB_NETTLE_LIBRARY NAMES nettle REQUIRED)
find_library(MB_PG_QUERY_LIBRARY NAMES libpg_query.a pg_query REQUIRED)

set(MB_LLVM_VERSION 19 CACHE STRING "The major version of LLVM and Clang to build the scanner against")
find_program(MB_LLVM_CONFIG NAMES llvm-config-${MB_LLVM_VERSION} llvm-config REQUIRED)
foreach(part IN ITEMS includedir libdir bindir)
  string(TOUPPER ${part} upper)
  execute_process(COMMAND ${MB_LLVM_CONFIG} --${part} OUTPUT_VARIABLE MB_LLVM_${upper}
    OUTPUT_STRIP_TRAILING_WHITESPACE COMMAND_ERROR_IS_FATAL ANY)
endforeach()
find_library(MB_CLANG_LIBRARY NAMES clang-cpp PATHS ${MB_LLVM_LIBDIR} NO_DEFAULT_PATH REQUIRED)
find_library(MB_LLVM_LIBRARY NAMES LLVM PATHS ${MB_LLVM_LIBDIR} NO_DEFAULT_PATH REQUIRED)

# The plugin takes the headers alone: the compiler that loads it brings the symbols.
add_library(mb_clang_headers INTERFACE)
target_include_directories(mb_clang_headers SYSTEM INTERFACE ${MB_LLVM_INCLUDEDIR})
add_library(mb_clang INTERFACE)
target_link_libraries(mb_clang INTERFACE mb_clang_headers ${MB_CLANG_LIBRARY} ${MB_LLVM_LIBRARY})
