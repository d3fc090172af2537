project('weather', 'cpp', default_options: ['cpp_std=c++17', 'warning_level=2'])

add_project_arguments('-Wno-attributes', language: 'cpp')
if get_option('wind')
  add_project_arguments('-DWITH_WIND', language: 'cpp')
endif
executable('weather', 'src/main.cpp', include_directories: 'include')
