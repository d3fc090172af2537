mb_library(mb_model
  PUBLIC mb_support
  SOURCES
    change_json.cpp
    consistency.cpp
    constraints.cpp
    describe.cpp
    entry_codec.cpp
    entry_json.cpp
    json_fields.cpp
    lookup.cpp
    naming.cpp
    snapshot_json.cpp
    table_json.cpp
    touched_tables.cpp
    variants.cpp
)
