target_sources(mb_rows PRIVATE
  catalog_reader.cpp
  expression.cpp
  hstore.cpp
  json_numbers.cpp
  lookup.cpp
  query.cpp
  relations.cpp
  showing.cpp
  source.cpp
  storing.cpp
  table.cpp
  table_description.cpp
)
