# Runs mb on a suite's records: cmake -DMB=… -DMODEL=… -DOUTPUT=… -DFLAGS=… -P export_model.cmake
# mb works in a copy, so that its cache stays out of the source tree and the other suites' records out of its sight.

file(GLOB stale ${OUTPUT}/model/*)
foreach(path IN LISTS stale)
  cmake_path(GET path FILENAME name)
  if(NOT EXISTS ${MODEL}/${name})
    file(REMOVE_RECURSE ${path})
  endif()
endforeach()
file(COPY ${MODEL} DESTINATION ${OUTPUT})
if(EXISTS ${MODEL}/config.toml)
  configure_file(${MODEL}/config.toml ${OUTPUT}/.mb/config.toml COPYONLY)
else()
  file(CONFIGURE OUTPUT ${OUTPUT}/.mb/config.toml CONTENT "engines = [\"postgres\", \"sqlite\"]\n")
endif()

# The copy is in the build folder, which the repository around it ignores.
if(NOT EXISTS ${OUTPUT}/.git)
  execute_process(COMMAND git init --quiet ${OUTPUT} COMMAND_ERROR_IS_FATAL ANY)
endif()

function(run_mb)
  execute_process(COMMAND ${MB} export ${ARGN} -- -std=c++20 -I. ${FLAGS} WORKING_DIRECTORY ${OUTPUT}
    RESULT_VARIABLE status OUTPUT_QUIET ERROR_VARIABLE messages)
  if(status)
    message(NOTICE "${messages}")
    message(FATAL_ERROR "mb export failed on ${MODEL}")
  endif()
endfunction()
file(STRINGS ${OUTPUT}/.mb/config.toml engines REGEX "^engines")
foreach(engine IN ITEMS postgres sqlite)
  if(engines MATCHES ${engine})
    run_mb(sql --engine ${engine} -o ${engine}.sql)
  endif()
endforeach()
run_mb(cpp -o generated)

# Ninja cannot know which files the export writes, so the suite's sources depend on this one, which changes with any.
file(GLOB_RECURSE headers ${OUTPUT}/model/* ${OUTPUT}/generated/*.hpp)
set(hashes "")
foreach(header IN LISTS headers)
  file(SHA1 ${header} hash)
  string(APPEND hashes "${hash}\n")
endforeach()
file(CONFIGURE OUTPUT ${OUTPUT}/hashes.txt CONTENT "${hashes}")
