add_library(mb_attributes INTERFACE)
add_library(mb::attributes ALIAS mb_attributes)
set_target_properties(mb_attributes PROPERTIES EXPORT_NAME attributes)
target_include_directories(mb_attributes INTERFACE
  $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}>
  $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_compile_features(mb_attributes INTERFACE cxx_std_17)

# The header says the same with a pragma, which GCC forgets in a precompiled header.
set(is_gcc_12 "$<AND:$<COMPILE_LANG_AND_ID:CXX,GNU>,$<VERSION_GREATER_EQUAL:$<CXX_COMPILER_VERSION>,12>>")
target_compile_options(mb_attributes INTERFACE "$<${is_gcc_12}:-Wno-attributes=mb::>")
