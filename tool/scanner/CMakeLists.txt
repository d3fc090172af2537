add_executable(mb-scanner)
mb_sources(mb-scanner ${CMAKE_CURRENT_SOURCE_DIR} LINKS mb_scan_driver mb_clang)
# The same place relative to mb in the build tree as when installed.
set_target_properties(mb-scanner PROPERTIES
  RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/${CMAKE_INSTALL_LIBEXECDIR}/mb)
add_dependencies(mb mb-scanner)
install(TARGETS mb-scanner DESTINATION ${CMAKE_INSTALL_LIBEXECDIR}/mb)
