mb_library(mb_server LINKS mb_sql mb_project PostgreSQL::PostgreSQL)
