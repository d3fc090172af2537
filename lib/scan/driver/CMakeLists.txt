mb_library(mb_scan_driver CLANG PCH mb_clang_pch
  PUBLIC mb_scan mb_sources
  SOURCES
    errors.cpp
    file_system.cpp
    parse.cpp
    parse_context.cpp
    ranges.cpp
    readings.cpp
    token_queries.cpp
    uses.cpp
)
set_property(SOURCE parse.cpp PROPERTY COMPILE_DEFINITIONS MB_LLVM_BINDIR="${MB_LLVM_BINDIR}")
