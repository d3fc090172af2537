option(MB_STATIC_CLANG "Link the scanner with Clang's static libraries, where they are installed" ON)

# Loading the shared libraries takes longer than parsing an edited header does.
set(clang_libraries mb_clang)
if(MB_STATIC_CLANG)
  execute_process(COMMAND ${MB_LLVM_CONFIG} --link-static --libfiles option frontendopenmp windowsdriver profiledata
    OUTPUT_VARIABLE llvm_archives RESULT_VARIABLE llvm_failed ERROR_QUIET)
  file(GLOB llvm_frontends ${MB_LLVM_LIBDIR}/libLLVMFrontend*.a ${MB_LLVM_LIBDIR}/libLLVMPlugins.a)
  file(GLOB clang_archives ${MB_LLVM_LIBDIR}/libclang*.a)
  list(FILTER clang_archives INCLUDE REGEX
    "libclang(Analysis.*|APINotes|AST|ASTMatchers|Basic|Driver|Edit|Frontend|Lex|Options|Parse|Sema|Serialization|Support)\\.a$")
  # By their versioned names, which are there without the -dev packages.
  find_library(MB_ZLIB_LIBRARY NAMES z libz.so.1)
  find_library(MB_ZSTD_LIBRARY NAMES zstd libzstd.so.1)
  if(NOT llvm_failed AND clang_archives AND MB_ZLIB_LIBRARY AND MB_ZSTD_LIBRARY)
    separate_arguments(llvm_archives UNIX_COMMAND ${llvm_archives})
    set(clang_libraries mb_clang_headers -Wl,--gc-sections -Wl,--start-group ${clang_archives} ${llvm_frontends}
      ${llvm_archives} -Wl,--end-group ${MB_ZLIB_LIBRARY} ${MB_ZSTD_LIBRARY} -no-pie)
  endif()
endif()

add_executable(mb-scanner main.cpp)
target_precompile_headers(mb-scanner REUSE_FROM mb_pch)
target_link_libraries(mb-scanner PRIVATE mb_scan_driver ${clang_libraries})
# The same place relative to mb in the build tree as when installed.
set_target_properties(mb-scanner PROPERTIES
  RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/${CMAKE_INSTALL_LIBEXECDIR}/mb)
add_dependencies(mb mb-scanner)
install(TARGETS mb-scanner DESTINATION ${CMAKE_INSTALL_LIBEXECDIR}/mb)
