mb_library(mb_export
  PUBLIC mb_link
  PRIVATE mb_sql
  SOURCES
    cpp/description.cpp
    cpp/export_cpp.cpp
    cpp/fields.cpp
    cpp/specializations.cpp
    cpp/tables.cpp
    cpp/type_writer.cpp
    diagram.cpp
    facts.cpp
    layout.cpp
    mermaid.cpp
    page.cpp
    typescript.cpp
)

# The page's style and script are files of their own, and part of the program.
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS page.css page.js)
file(READ page.css page_style)
file(READ page.js page_script)
configure_file(page_assets.hpp.in page_assets.hpp @ONLY)
target_include_directories(mb_export PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
