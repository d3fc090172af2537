mb_library(mb_scan_driver CLANG PCH mb_clang_pch LINKS mb_scan)
set_property(SOURCE parse.cpp PROPERTY COMPILE_DEFINITIONS MB_LLVM_BINDIR="${MB_LLVM_BINDIR}")
