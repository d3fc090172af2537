#pragma once

// Finds out how the types of one database travel. It asks the server once about each that is not built in.

#include <unordered_map>

#include "postgres/session.hpp"
#include "postgres/types.hpp"

namespace mb::rows::detail::postgres {

class TypeCatalog {
 public:
  explicit TypeCatalog(Session& session) : session_(session) {}

  /// A domain has the format of its base type.
  WireType find(Oid oid);

 private:
  WireType ask_server(Oid oid);

  Session& session_;
  std::unordered_map<Oid, WireType> types_;
};

}  // namespace mb::rows::detail::postgres
