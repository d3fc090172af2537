# mb_add_rows(<target>... [ROOT <folder>])
#
# Gives the targets, and those that link them, mb::rows and the headers that `mb export cpp` writes. The target
# mb-export runs that command before they are compiled. ROOT is the project's folder.
function(mb_add_rows)
  cmake_parse_arguments(PARSE_ARGV 0 arg "" "ROOT" "")
  if(NOT arg_UNPARSED_ARGUMENTS)
    message(FATAL_ERROR "mb_add_rows needs the targets that read or write rows, as in: mb_add_rows(app)")
  endif()
  if(arg_ROOT)
    get_filename_component(root "${arg_ROOT}" ABSOLUTE)
  else()
    _mb_default_root(root)
  endif()

  # The calls for one project share one export, so a parallel build never runs two in the same folder.
  get_property(roots GLOBAL PROPERTY MB_ROWS_ROOTS)
  list(FIND roots "${root}" index)
  if(index EQUAL -1)
    list(LENGTH roots index)
    set_property(GLOBAL APPEND PROPERTY MB_ROWS_ROOTS "${root}")
  endif()
  set(suffix "")
  if(index GREATER 0)
    math(EXPR number "${index} + 1")
    set(suffix -${number})
  endif()
  if(NOT TARGET mb-export${suffix})
    _mb_add_export("${suffix}" "${root}")
  endif()

  foreach(target IN LISTS arg_UNPARSED_ARGUMENTS)
    if(NOT TARGET ${target})
      message(FATAL_ERROR "mb_add_rows: there is no target ${target}. Call it after add_executable or add_library")
    endif()
    get_target_property(aliased ${target} ALIASED_TARGET)
    if(aliased)
      set(target ${aliased})
    endif()
    # By property, as target_link_libraries cannot be mixed with its form that has no keywords.
    set_property(TARGET ${target} APPEND PROPERTY INTERFACE_LINK_LIBRARIES
      $<BUILD_INTERFACE:mb-headers${suffix}> $<INSTALL_INTERFACE:mb::rows>)
    get_target_property(type ${target} TYPE)
    if(NOT type STREQUAL "INTERFACE_LIBRARY")
      set_property(TARGET ${target} APPEND PROPERTY LINK_LIBRARIES mb-headers${suffix})
    endif()
  endforeach()
endfunction()

# The root is the nearest folder below the top one that holds .mb, else that of mb_add_schema, else the top one.
function(_mb_default_root result)
  set(folder "${CMAKE_CURRENT_SOURCE_DIR}")
  while(NOT folder STREQUAL CMAKE_SOURCE_DIR AND NOT folder STREQUAL "/")
    if(IS_DIRECTORY "${folder}/.mb")
      set(${result} "${folder}" PARENT_SCOPE)
      return()
    endif()
    get_filename_component(folder "${folder}" DIRECTORY)
  endwhile()
  # mb_add_schema may be called later.
  set(has_schema $<TARGET_EXISTS:mb-generate>)
  set(${result}
    "$<${has_schema}:$<TARGET_PROPERTY:mb-generate,MB_ROOT>>$<$<NOT:${has_schema}>:${CMAKE_SOURCE_DIR}>" PARENT_SCOPE)
endfunction()

function(_mb_add_export suffix root)
  if(NOT TARGET mb::rows)
    message(FATAL_ERROR "mb_add_rows needs mb::rows: use a C++20 compiler, and an mb that was built before it "
      "was installed. Call find_package(mb) in this folder or one above it")
  endif()
  _mb_find_program(program mb_add_rows)
  set(folder "${CMAKE_BINARY_DIR}/mb-rows${suffix}")
  file(MAKE_DIRECTORY "${folder}")

  # Ninja reads the times of files before it runs anything, and looks again only at declared outputs. So each
  # header must be declared, and CMake runs again when one comes or goes. A new header needs no declaration yet,
  # as only a new or changed file can include it.
  set(headers "")
  if(CMAKE_GENERATOR MATCHES "Ninja")
    string(REGEX REPLACE "([][*?])" "[\\1]" pattern "${folder}")
    file(GLOB_RECURSE headers CONFIGURE_DEPENDS "${pattern}/*.hpp")
    list(REMOVE_ITEM headers "${folder}/mb_schema.hpp")
  endif()
  # This runs on every build, since only a scan can tell that another file has been marked.
  add_custom_target(mb-export${suffix} VERBATIM
    COMMAND ${program} -C "${root}" export cpp -p "${CMAKE_BINARY_DIR}" -o "${folder}"
    BYPRODUCTS "${folder}/mb_schema.hpp" ${headers}
    COMMENT "Checking the headers in mb-rows${suffix}")

  # Every folder sees this target, though it may not see an imported mb::rows.
  add_library(mb-headers${suffix} INTERFACE)
  target_include_directories(mb-headers${suffix} INTERFACE "${folder}")
  target_link_libraries(mb-headers${suffix} INTERFACE mb::rows)
  add_dependencies(mb-headers${suffix} mb-export${suffix})

  cmake_language(DEFER DIRECTORY "${CMAKE_SOURCE_DIR}" CALL _mb_export_commands "${CMAKE_SOURCE_DIR}")
endfunction()

# Any target may compile a record, with flags of its own, so the scan needs the commands of them all.
function(_mb_export_commands directory)
  get_property(targets DIRECTORY "${directory}" PROPERTY BUILDSYSTEM_TARGETS)
  foreach(target IN LISTS targets)
    get_target_property(is_own ${target} MB_OWN_TARGET)
    if(NOT is_own)
      set_property(TARGET ${target} PROPERTY EXPORT_COMPILE_COMMANDS ON)
    endif()
  endforeach()
  get_property(directories DIRECTORY "${directory}" PROPERTY SUBDIRECTORIES)
  foreach(below IN LISTS directories)
    _mb_export_commands("${below}")
  endforeach()
endfunction()
