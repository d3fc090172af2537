mb_library(mb_server LINKS mb_sql mb_project ${CMAKE_DL_LIBS})
target_include_directories(mb_server SYSTEM PRIVATE ${PostgreSQL_INCLUDE_DIRS})
set_source_files_properties(libpq.cpp PROPERTIES COMPILE_DEFINITIONS MB_LIBPQ_FOLDER="${PostgreSQL_LIBRARY_DIRS}")
