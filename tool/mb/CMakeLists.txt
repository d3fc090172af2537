add_executable(mb
  absent_tables.cpp
  check_cache.cpp
  command.cpp
  command_line.cpp
  commands/check.cpp
  commands/completion.cpp
  commands/db_baseline.cpp
  commands/db_drift.cpp
  commands/db_pull.cpp
  commands/db_push.cpp
  commands/db_repair.cpp
  commands/db_rollback.cpp
  commands/db_sandbox.cpp
  commands/db_status.cpp
  commands/db_verify.cpp
  commands/diff.cpp
  commands/export_cpp.cpp
  commands/export_html.cpp
  commands/export_mermaid.cpp
  commands/export_sql.cpp
  commands/export_ts.cpp
  commands/generate.cpp
  commands/init.cpp
  commands/link.cpp
  commands/manual.cpp
  commands/merge.cpp
  commands/scan.cpp
  comparison.cpp
  completion.cpp
  confirmation.cpp
  database.cpp
  engines.cpp
  header_folder.cpp
  inputs.cpp
  main.cpp
  migrating.cpp
  report.cpp
)
target_precompile_headers(mb REUSE_FROM mb_pch)
target_link_libraries(mb PRIVATE CLI11::CLI11 mb_engines mb_export mb_inspect mb_link mb_migrate mb_postgres_driver mb_project mb_sources)
target_include_directories(mb PRIVATE .)
set_source_files_properties(command_line.cpp PROPERTIES COMPILE_DEFINITIONS MB_VERSION="${PROJECT_VERSION}")
