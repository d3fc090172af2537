# What `cmake --install` puts where, the package for find_package(mb), and the .deb.

include(CMakePackageConfigHelpers)

set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/mb)
install(TARGETS mb_attributes EXPORT mbTargets)
install(DIRECTORY attributes/mb TYPE INCLUDE)

if(MB_BUILD_TOOL)
  # LLVM's libraries may be outside the loader's path.
  set_target_properties(mb-scanner PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)
  install(TARGETS mb mb_core mb_plugin EXPORT mbTargets LIBRARY DESTINATION ${CMAKE_INSTALL_LIBDIR})
  install(DIRECTORY lib/include/mb TYPE INCLUDE)
  set(manuals ${PROJECT_BINARY_DIR}/tool/manuals)
  install(FILES ${manuals}/mb.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
  install(FILES ${manuals}/mb.bash DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions RENAME mb)
  install(FILES ${manuals}/mb.fish DESTINATION ${CMAKE_INSTALL_DATADIR}/fish/vendor_completions.d)
  install(FILES ${manuals}/mb.zsh DESTINATION ${CMAKE_INSTALL_DATADIR}/zsh/vendor-completions RENAME _mb)
  install(DIRECTORY docs/ DESTINATION ${CMAKE_INSTALL_DOCDIR}/docs)
  install(FILES README.md TYPE DOC OPTIONAL)
  install(DIRECTORY schemas DESTINATION ${CMAKE_INSTALL_DATADIR}/mb OPTIONAL)
else()
  set(header_only ARCH_INDEPENDENT)
endif()

install(EXPORT mbTargets NAMESPACE mb:: DESTINATION ${package_folder})
configure_package_config_file(cmake/mbConfig.cmake.in package/mbConfig.cmake INSTALL_DESTINATION ${package_folder})
write_basic_package_version_file(package/mbConfigVersion.cmake COMPATIBILITY SameMajorVersion ${header_only})
install(FILES cmake/AddSchema.cmake cmake/PruneEntries.cmake ${PROJECT_BINARY_DIR}/package/mbConfig.cmake
  ${PROJECT_BINARY_DIR}/package/mbConfigVersion.cmake DESTINATION ${package_folder})

if(MB_BUILD_TOOL AND PROJECT_IS_TOP_LEVEL)
  set(CPACK_GENERATOR DEB)
  set(CPACK_PACKAGE_CONTACT "The mb project")
  set(CPACK_PACKAGE_DESCRIPTION "mb reads the C++ structs that are marked [[mb::db]], writes the SQL migrations
that keep a PostgreSQL or SQLite schema in step with them, and applies those migrations.")
  set(CPACK_STRIP_FILES ON)
  set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
  set(CPACK_DEBIAN_PACKAGE_SECTION devel)
  set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
  # No linked library brings along Clang's built-in headers, or the client libraries, which are loaded on demand.
  set(CPACK_DEBIAN_PACKAGE_DEPENDS "libclang-common-${MB_LLVM_VERSION}-dev, libpq5 (>= 14), libsqlite3-0 (>= 3.38)")
  set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "g++ | c++-compiler, git, graphviz")
  set(CPACK_DEBIAN_PACKAGE_SUGGESTS "clang-${MB_LLVM_VERSION}, postgresql")
  include(CPack)
endif()
