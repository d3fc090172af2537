add_subdirectory(text)
mb_library(mb_sources LINKS mb_source_text mb_model ${CMAKE_DL_LIBS})
foreach(folder IN ITEMS cache commands comparison graph reading)
  file(GLOB sources CONFIGURE_DEPENDS ${folder}/*.cpp)
  target_sources(mb_sources PRIVATE ${sources})
endforeach()

# Clang's table of options is compiled in; none of its libraries is linked.
set_property(SOURCE commands/options.cpp PROPERTY COMPILE_OPTIONS -isystem ${MB_LLVM_INCLUDEDIR})

# The build's own paths come last, for a program that links mb::core statically from another folder.
set_property(SOURCE installation.cpp PROPERTY COMPILE_DEFINITIONS
  MB_LIBEXECDIR="${CMAKE_INSTALL_LIBEXECDIR}"
  MB_INCLUDEDIR="${CMAKE_INSTALL_INCLUDEDIR}"
  MB_BUILT_HELPERS="${PROJECT_BINARY_DIR}/${CMAKE_INSTALL_LIBEXECDIR}/mb"
  MB_ATTRIBUTES="${PROJECT_SOURCE_DIR}/attributes"
  MB_CLANG_RESOURCES="${MB_LLVM_LIBDIR}/clang/${MB_LLVM_VERSION}"
  MB_CLANG_HEADERS_PACKAGE="libclang-common-${MB_LLVM_VERSION}-dev")
