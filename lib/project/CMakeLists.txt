mb_library(mb_project LINKS mb_diff)
target_link_libraries(mb_project PRIVATE tomlplusplus::tomlplusplus)
