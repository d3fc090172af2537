# The library that applications link. It uses no other part of mb but <mb/mb.hpp>, so it builds without LLVM.

find_package(Threads REQUIRED)

add_library(mb_rows STATIC
  description.cpp
  table_info.cpp
  value.cpp
)
add_library(mb::rows ALIAS mb_rows)
set_target_properties(mb_rows PROPERTIES EXPORT_NAME rows POSITION_INDEPENDENT_CODE ON)
target_compile_features(mb_rows PUBLIC cxx_std_20)
target_include_directories(mb_rows PRIVATE . PUBLIC
  $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>
  $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_link_libraries(mb_rows PUBLIC mb_attributes PRIVATE Threads::Threads ${CMAKE_DL_LIBS}
  $<BUILD_INTERFACE:nlohmann_json::nlohmann_json>)

foreach(part IN ITEMS values query postgres sqlite reflect)
  add_subdirectory(${part})
endforeach()
