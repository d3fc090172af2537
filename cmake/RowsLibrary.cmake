# The settings of mb_rows. This sets `engines` to those that can be built.
#
# A project that wants only mb::attributes runs this too. So nothing here is required, and the searches leave
# nothing in the cache that could answer a search of that project's own.

add_library(mb::rows ALIAS mb_rows)
set_target_properties(mb_rows PROPERTIES EXPORT_NAME rows OUTPUT_NAME mb-rows DEBUG_POSTFIX ""
  ARCHIVE_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib POSITION_INDEPENDENT_CODE ON UNITY_BUILD OFF AUTOMOC OFF)
target_compile_features(mb_rows PUBLIC cxx_std_20)
target_include_directories(mb_rows BEFORE PRIVATE . PUBLIC
  $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>
  $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
# Most of the time to compile a source would go to these.
target_precompile_headers(mb_rows PRIVATE <algorithm> <array> <charconv> <chrono> <cmath> <condition_variable> <deque>
  <map> <memory> <mutex> <optional> <span> <stdexcept> <string> <unordered_map> <vector>)
target_link_libraries(mb_rows PUBLIC mb_attributes PRIVATE -pthread ${CMAKE_DL_LIBS})

# mb_rows_engine(NAME HEADER MARK LIBRARY PACKAGE) adds the engine if there is a HEADER that holds MARK, which
# came with the oldest version that will do. The library is never linked, but is loaded from the place where it was
# found if the loader knows no other.
function(mb_rows_engine name header mark library package)
  if(NOT name IN_LIST MB_ROWS_ENGINES)
    return()
  endif()
  string(TOUPPER MB_ROWS_${name} macro)
  find_path(${macro}_INCLUDE_DIR ${header} HINTS ${ARGN} PATH_SUFFIXES postgresql pgsql NO_CACHE)
  set(marks "")
  if(EXISTS "${${macro}_INCLUDE_DIR}/${header}")
    file(STRINGS "${${macro}_INCLUDE_DIR}/${header}" marks REGEX ${mark})
  endif()
  if(NOT marks)
    message(STATUS "mb::rows is without the engine ${name}, which needs ${header} from ${package}")
    return()
  endif()
  find_library(${macro}_LIBRARY ${library} HINTS "${${macro}_INCLUDE_DIR}/../lib" NO_CACHE)
  if(NOT ${macro}_LIBRARY)
    set(${macro}_LIBRARY lib${library}.so)
  endif()
  target_include_directories(mb_rows SYSTEM PRIVATE "${${macro}_INCLUDE_DIR}")
  target_compile_definitions(mb_rows PRIVATE ${macro}=1 "${macro}_LIBRARY=\"${${macro}_LIBRARY}\"")
  set(${macro} TRUE PARENT_SCOPE)
  set(engines ${engines} ${name} PARENT_SCOPE)
endfunction()

foreach(name IN LISTS MB_ROWS_ENGINES)
  if(NOT name MATCHES "^(postgres|sqlite)$")
    message(FATAL_ERROR "MB_ROWS_ENGINES has '${name}', and the engines are postgres and sqlite")
  endif()
endforeach()
set(engines "")
mb_rows_engine(postgres libpq-fe.h PQenterPipelineMode pq "libpq 14 or later (libpq-dev)" ${PostgreSQL_INCLUDE_DIR})
mb_rows_engine(sqlite sqlite3.h sqlite3_error_offset sqlite3 "SQLite 3.38 or later (libsqlite3-dev)"
  ${SQLite3_INCLUDE_DIR})

# The project may make the target of nlohmann's library later. Its folder then comes before the one found here.
target_link_libraries(mb_rows PRIVATE $<BUILD_INTERFACE:$<TARGET_NAME_IF_EXISTS:nlohmann_json::nlohmann_json>>)
if(MB_BUILD_TOOL)
  return()
endif()

find_path(MB_ROWS_JSON_INCLUDE_DIR nlohmann/json.hpp NO_CACHE)
if(MB_ROWS_JSON_INCLUDE_DIR)
  target_include_directories(mb_rows SYSTEM PRIVATE
    "$<$<NOT:$<TARGET_EXISTS:nlohmann_json::nlohmann_json>>:${MB_ROWS_JSON_INCLUDE_DIR}>")
elseif(NOT TARGET nlohmann_json::nlohmann_json)
  message(STATUS "Building mb::rows needs nlohmann/json.hpp (nlohmann-json3-dev), which is not found")
endif()
if(NOT PROJECT_IS_TOP_LEVEL OR NOT MB_ROWS_JSON_INCLUDE_DIR)
  set_target_properties(mb_rows PROPERTIES EXCLUDE_FROM_ALL ON)
endif()

# The flags of the project around mb reach this target too. Its warnings are meant for its own code, and
# -ffast-math would remove the checks for NaN.
target_compile_options(mb_rows PRIVATE -fno-fast-math "$<IF:$<BOOL:${MB_WERROR}>,-Wall;-Wextra;-Werror,-w>"
  -Wno-missing-field-initializers)
if(NOT CMAKE_CXX_FLAGS MATCHES "(^| )-O")
  target_compile_options(mb_rows BEFORE PRIVATE $<$<CONFIG:>:-O2>)
endif()
if(NOT PROJECT_IS_TOP_LEVEL)
  set_target_properties(mb_rows PROPERTIES EXPORT_COMPILE_COMMANDS OFF CXX_CLANG_TIDY "" MB_OWN_TARGET ON)
endif()
