mb_library(mb_pull LINKS mb_server mb_link)
