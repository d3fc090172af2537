target_sources(mb_rows PRIVATE
  arithmetic.cpp
  comparison.cpp
  expression.cpp
  link.cpp
  parameters.cpp
  query.cpp
  related.cpp
  relation.cpp
  renderer.cpp
  scope.cpp
  select.cpp
  sources.cpp
  term.cpp
  write.cpp
)
