mb_library(mb_support LINKS ${MB_NETTLE_LIBRARY} Threads::Threads)
target_link_libraries(mb_support PRIVATE spdlog::spdlog)
# spdlog brings definitions of its own, which the shared precompiled header lacks.
set_source_files_properties(log.cpp PROPERTIES SKIP_PRECOMPILE_HEADERS ON)
