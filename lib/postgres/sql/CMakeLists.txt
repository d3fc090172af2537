mb_library(mb_sql LINKS mb_model ${MB_PG_QUERY_LIBRARY})
