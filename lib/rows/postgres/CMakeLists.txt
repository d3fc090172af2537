target_sources(mb_rows PRIVATE)
