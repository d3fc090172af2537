add_library(mb_attributes INTERFACE)
add_library(mb::attributes ALIAS mb_attributes)
set_target_properties(mb_attributes PROPERTIES EXPORT_NAME attributes)
target_include_directories(mb_attributes INTERFACE
  $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}>
  $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_compile_features(mb_attributes INTERFACE cxx_std_17)
