mb_library(mb_diff LINKS mb_sql)
