target_sources(mb_rows PRIVATE
  bytes.cpp
  coercion.cpp
  comparison.cpp
  decimal.cpp
  errors.cpp
  json_reader.cpp
  json_writer.cpp
  lists.cpp
  numbers.cpp
  text.cpp
  ticks.cpp
  time_text.cpp
  unicode.cpp
)
