mb_library(mb_sql
  PUBLIC mb_model
  PRIVATE ${MB_PG_QUERY_LIBRARY}
  SOURCES
    foreign_key.cpp
    quote.cpp
    script_text.cpp
    syntax.cpp
    type_family.cpp
    type_rules.cpp
    types.cpp
)
