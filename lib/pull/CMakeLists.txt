mb_library(mb_pull
  PUBLIC mb_postgres_driver
  PRIVATE mb_link
  SOURCES
    adoptable.cpp
    cpp_text.cpp
    cpp_types.cpp
    declarations.cpp
    header.cpp
    record.cpp
)
