add_subdirectory(mb)
add_subdirectory(manuals)
add_subdirectory(plugin)
add_subdirectory(scanner)
