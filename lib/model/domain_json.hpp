#pragma once

// A column's type as both public formats have it: an object with one key, such as `{"primitive": "text"}`.

#include "model/mapping.hpp"

namespace mb {

inline const mapping::Words& primitive_names() {
  static const mapping::Words names = {"uuid", "text", "bigint", "double", "boolean", "bytea", "timestamptz"};
  return names;
}

/// A reader sets `domain.kind` first. `labels` are an enum's, whose schema is no part of this form.
template <class FileFormat>
void list_domain(mapping::Fields<FileFormat>& fields, Domain& domain, mapping::Words& labels) {
  const std::string_view key = spelling(domain.kind);
  if (domain.kind == DomainKind::enumeration) {
    fields.required_group(key, [&](mapping::Fields<FileFormat>& type) {
      type.required_name("name", domain.name);
      type.required("values", labels);
    });
  } else if (domain.kind == DomainKind::embed) {
    bool is_embedded = true;
    fields.required(key, is_embedded);
  } else {
    fields.required_name(key, domain.name);
  }
}

}  // namespace mb
