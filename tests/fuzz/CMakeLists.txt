# libFuzzer on each of our own readers. scripts/fuzz builds and runs it; CI only compiles it.
add_library(mb_fuzz_readers OBJECT)
mb_sources(mb_fuzz_readers ${CMAKE_CURRENT_SOURCE_DIR} LINKS mb_stages GTest::gmock)

if(MB_FUZZ)
  add_executable(mb-fuzz)
  target_link_libraries(mb-fuzz PRIVATE mb_fuzz_readers mb_stages)
  # The shared runtime would be loaded after the libraries that libFuzzer brings, and refuse to start.
  target_link_options(mb-fuzz PRIVATE -fsanitize=fuzzer -static-libsan)
endif()
