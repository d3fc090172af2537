mb_library(mb_migrate
  PUBLIC mb_project
  SOURCES
    baseline.cpp
    folder.cpp
    migration.cpp
    push.cpp
    replay.cpp
    rollback.cpp
    rollback_choice.cpp
    status.cpp
)
