mb_library(mb_project
  PUBLIC mb_diff
  PRIVATE tomlplusplus::tomlplusplus
  SOURCES
    config_file.cpp
    migration_files.cpp
    project.cpp
    store.cpp
    store_lock.cpp
    version.cpp
)
