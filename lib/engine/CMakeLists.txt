mb_library(mb_engine
  PUBLIC mb_model mb_sql
)
