target_sources(mb_rows PRIVATE
  bulk_insert.cpp
  connection.cpp
  cursor.cpp
  definition.cpp
  driver.cpp
  errors.cpp
  foreign_keys.cpp
  library.cpp
  locks.cpp
  raw_sql.cpp
  schema.cpp
  session.cpp
  statement.cpp
  tokens.cpp
  values.cpp
)
