add_subdirectory(text)
mb_library(mb_sources
  PUBLIC mb_model mb_source_text
  PRIVATE ${CMAKE_DL_LIBS}
  SOURCES
    absent_files.cpp
    cache/cache.cpp
    cache/folder.cpp
    cache/last_scan.cpp
    cache/stamp.cpp
    commands/command_words.cpp
    commands/compile_commands.cpp
    commands/flags.cpp
    commands/options.cpp
    commands/other_tree.cpp
    commands/precompiled.cpp
    commands/toolchain.cpp
    commands/trust.cpp
    comparison/compare.cpp
    comparison/consulted_macros.cpp
    comparison/include_order.cpp
    comparison/macro_values.cpp
    comparison/proxy_units.cpp
    comparison/reading_scope.cpp
    entry_files.cpp
    git.cpp
    graph/include_graph.cpp
    graph/macro_table.cpp
    graph/marked_files.cpp
    graph/reach.cpp
    graph/source_files.cpp
    heap.cpp
    installation.cpp
    parallel.cpp
    paths.cpp
    progress.cpp
    reading/borrowed_commands.cpp
    reading/entry_collector.cpp
    reading/first_flags.cpp
    reading/parser.cpp
    reading/preambles.cpp
    reading/prefix_header.cpp
    reading/reached_files.cpp
    reading/real_units.cpp
    reading/resolver.cpp
    reading/standalone.cpp
    reading/unreached_files.cpp
    references.cpp
    scan.cpp
    scan_context.cpp
    scanned_set.cpp
    shards.cpp
    staged.cpp
    unread_records.cpp
)

# Clang's table of options is compiled in; none of its libraries is linked.
set_property(SOURCE commands/options.cpp PROPERTY COMPILE_OPTIONS -isystem ${MB_LLVM_INCLUDEDIR})

# The build's own paths come last, for a program that links mb::core statically from another folder.
set_property(SOURCE installation.cpp PROPERTY COMPILE_DEFINITIONS
  MB_LIBEXECDIR="${CMAKE_INSTALL_LIBEXECDIR}"
  MB_INCLUDEDIR="${CMAKE_INSTALL_INCLUDEDIR}"
  MB_BUILT_HELPERS="${PROJECT_BINARY_DIR}/${CMAKE_INSTALL_LIBEXECDIR}/mb"
  MB_ATTRIBUTES="${PROJECT_SOURCE_DIR}/attributes"
  MB_ROWS_HEADERS="${PROJECT_SOURCE_DIR}/lib/rows/include"
  MB_CLANG_RESOURCES="${MB_LLVM_LIBDIR}/clang/${MB_LLVM_VERSION}"
  MB_CLANG_HEADERS_PACKAGE="libclang-common-${MB_LLVM_VERSION}-dev")
