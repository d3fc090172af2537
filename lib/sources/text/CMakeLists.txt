# Every scan runs megabytes of standard headers through this, so it is optimised even in a debug build.
mb_library(mb_source_text PCH none
  PRIVATE mb_support
  SOURCES
    mark_finder.cpp
    mark_lines.cpp
    outline.cpp
    tokens.cpp
)
target_compile_options(mb_source_text PRIVATE -O2)
