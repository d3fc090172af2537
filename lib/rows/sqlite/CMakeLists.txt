target_sources(mb_rows PRIVATE
  library.cpp
)
