#include "engines/sqlite/dialect/dialect.hpp"

namespace mb::sqlite {

const Dialect& dialect() { throw Error({}, "SQLite is not served yet", "use PostgreSQL"); }

}  // namespace mb::sqlite
