mb_library(mb_model LINKS mb_support)
