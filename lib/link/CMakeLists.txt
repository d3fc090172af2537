mb_library(mb_link LINKS mb_sql)
