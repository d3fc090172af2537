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

set(export_sets mbTargets)
if(TARGET mb_rows)
  # The header can be installed with no build, so the archive may be missing. mbConfig.cmake looks for it.
  install(TARGETS mb_rows EXPORT mbRowsTargets OPTIONAL)
  install(DIRECTORY lib/rows/include/mb TYPE INCLUDE)
  list(APPEND export_sets mbRowsTargets)
endif()

set(modules cmake/AddRows.cmake cmake/AddSchema.cmake cmake/PruneEntries.cmake)

# mb_write_package(FOLDER ARCHIVE_FOLDER) writes the package's own two files. ARCHIVE_FOLDER is below the prefix.
function(mb_write_package folder archive_folder)
  configure_package_config_file(cmake/mbConfig.cmake.in ${folder}/mbConfig.cmake
    INSTALL_DESTINATION ${archive_folder}/cmake/mb PATH_VARS archive_folder)
  write_basic_package_version_file(${folder}/mbConfigVersion.cmake COMPATIBILITY SameMajorVersion ${header_only})
endfunction()

mb_write_package(package ${CMAKE_INSTALL_LIBDIR})
install(FILES ${modules} ${PROJECT_BINARY_DIR}/package/mbConfig.cmake
  ${PROJECT_BINARY_DIR}/package/mbConfigVersion.cmake DESTINATION ${package_folder})
foreach(export_set IN LISTS export_sets)
  install(EXPORT ${export_set} NAMESPACE mb:: DESTINATION ${package_folder})
endforeach()

# The build folder is a prefix too, so that a project can use an mb that is not installed.
if(MB_BUILD_TOOL AND PROJECT_IS_TOP_LEVEL)
  mb_write_package(lib/cmake/mb lib)
  foreach(module IN LISTS modules)
    configure_file(${module} lib/cmake/mb COPYONLY)
  endforeach()
  foreach(export_set IN LISTS export_sets)
    export(EXPORT ${export_set} NAMESPACE mb:: FILE lib/cmake/mb/${export_set}.cmake)
  endforeach()

  set(CPACK_GENERATOR DEB)
  set(CPACK_PACKAGE_CONTACT "The mb project")
  set(CPACK_PACKAGE_DESCRIPTION "mb reads the C++ structs that are marked [[mb::db]], writes the SQL migrations
that keep a PostgreSQL or SQLite schema in step with them, and applies those migrations.
Its library, mb::rows, reads and writes the rows with the same structs.")
  set(CPACK_STRIP_FILES ON)
  set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
  set(CPACK_DEBIAN_PACKAGE_SECTION devel)
  set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
  # No linked library brings along Clang's built-in headers, or the client libraries, which are loaded on demand.
  set(CPACK_DEBIAN_PACKAGE_DEPENDS "libclang-common-${MB_LLVM_VERSION}-dev, libpq5 (>= 14), libsqlite3-0 (>= 3.38)")
  set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "g++ | c++-compiler, git, graphviz")
  set(CPACK_DEBIAN_PACKAGE_SUGGESTS "clang-${MB_LLVM_VERSION}, nlohmann-json3-dev, postgresql")
  include(CPack)
endif()
