mb_add_subdirectories()
