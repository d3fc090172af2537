# Every scan runs megabytes of standard headers through this, so it is optimised even in a debug build.
add_library(mb_source_text STATIC mark_finder.cpp mark_lines.cpp outline.cpp tokens.cpp)
target_compile_options(mb_source_text PRIVATE -O2)
target_link_libraries(mb_stages INTERFACE mb_source_text)
