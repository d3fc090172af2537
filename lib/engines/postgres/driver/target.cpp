#include "engines/postgres/driver/target.hpp"

#include "engines/postgres/driver/libpq.hpp"
#include "mb/diagnostic.hpp"
#include "url_fault.hpp"

namespace mb::postgres {

void check_target(const std::string& target) {
  namespace shared = rows::detail::postgres;
  const std::string fault = shared::url_fault(target, pq());
  if (!fault.empty()) throw Error({}, "the database URL is malformed: " + fault, shared::url_advice);
}

}  // namespace mb::postgres
