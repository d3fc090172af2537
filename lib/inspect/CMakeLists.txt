mb_library(mb_inspect
  PUBLIC mb_engine mb_migrate
  PRIVATE mb_link
  SOURCES
    compare.cpp
    drift.cpp
    pull/adoptable.cpp
    pull/cpp_text.cpp
    pull/cpp_types.cpp
    pull/declarations.cpp
    pull/header.cpp
    pull/record.cpp
    pull/refusals.cpp
)
