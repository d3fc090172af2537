add_library(mb_plugin MODULE)
mb_sources(mb_plugin ${CMAKE_CURRENT_SOURCE_DIR} PCH mb_clang_pch LINKS mb_scan mb_project)
set_target_properties(mb_plugin PROPERTIES OUTPUT_NAME mb-plugin PREFIX "")
# Every compiler process loads it, so it leaves out the libraries that it never calls.
target_link_options(mb_plugin PRIVATE LINKER:--as-needed)
