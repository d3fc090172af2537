# Shared, so that its users need none of its dependencies to build.
add_library(mb_core SHARED core.cpp)
add_library(mb::core ALIAS mb_core)
target_precompile_headers(mb_core REUSE_FROM mb_pch)
target_link_libraries(mb_core PRIVATE "$<BUILD_INTERFACE:mb_engines;mb_link;mb_project;mb_sources>"
  PUBLIC mb::attributes)
target_include_directories(mb_core INTERFACE $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/lib/include>)
target_compile_features(mb_core PUBLIC cxx_std_20)
target_link_options(mb_core PRIVATE
  LINKER:--as-needed LINKER:--version-script=${CMAKE_CURRENT_SOURCE_DIR}/exports.map)
# The installed headers keep all that they offer, but an added field changes a type's layout. So each minor
# version has its own library name.
set_target_properties(mb_core PROPERTIES OUTPUT_NAME mb-core EXPORT_NAME core DEFINE_SYMBOL ""
  VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR}
  LINK_DEPENDS ${CMAKE_CURRENT_SOURCE_DIR}/exports.map)
add_dependencies(mb_core mb-scanner)
