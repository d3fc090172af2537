# cmake -DENTRIES=<folder> -DOBJECTS=<file> -P PruneEntries.cmake
#
# Leaves the folder with the plugin's files for exactly the objects that the file lists. One from a source that
# is gone would keep a table alive, and a missing one would look like a dropped table.
cmake_minimum_required(VERSION 3.20)

file(STRINGS "${OBJECTS}" objects ENCODING UTF-8)
foreach(object IN LISTS objects)
  # The plugin ends a file's name with this hash.
  file(REAL_PATH "${object}" real)
  string(SHA256 hash "${real}")
  string(SUBSTRING ${hash} 0 12 hash)
  set(wanted_${hash} TRUE)
  if(object MATCHES "\\.(C|c\\+\\+|cc|cpp|CPP|cxx|cppm|ixx)\\.o(bj)?$")
    set(object_${hash} "${object}")
    list(APPEND required ${hash})
  endif()
endforeach()

# The folder's own name may hold the characters of a pattern.
string(REGEX REPLACE "([][*?])" "[\\1]" folder "${ENTRIES}")
file(GLOB files "${folder}/*.ndjson")
foreach(file IN LISTS files)
  string(REGEX MATCH "([0-9a-f]+)\\.ndjson$" ignored "${file}")
  if(wanted_${CMAKE_MATCH_1})
    set(found_${CMAKE_MATCH_1} TRUE)
  else()
    file(REMOVE "${file}")
  endif()
endforeach()

set(missing "")
foreach(hash IN LISTS required)
  if(NOT found_${hash})
    file(REMOVE "${object_${hash}}")
    string(APPEND missing "\n  ${object_${hash}}")
  endif()
endforeach()
if(missing)
  message(FATAL_ERROR "These objects had no record entries, and are now deleted. Build again to make both:${missing}")
endif()
