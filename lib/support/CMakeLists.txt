mb_library(mb_support
  PUBLIC fmt::fmt nlohmann_json::nlohmann_json
  PRIVATE ${MB_NETTLE_LIBRARY} spdlog::spdlog Threads::Threads
  SOURCES
    diagnostics.cpp
    encoding.cpp
    files.cpp
    hash.cpp
    interrupt.cpp
    json.cpp
    log.cpp
    process.cpp
    progress_reporter.cpp
    text.cpp
)
# spdlog brings definitions of its own, which the shared precompiled header lacks.
set_source_files_properties(log.cpp PROPERTIES SKIP_PRECOMPILE_HEADERS ON)
