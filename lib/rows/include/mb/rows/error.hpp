#pragma once

// What the row library throws. A message names the table, the field and the cause, where there are such.

#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

namespace mb::rows {

class Error : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// No row has the key, or a query that must give one row gave none.
class NotFound : public Error {
 public:
  using Error::Error;
};

/// A value does not fit its column, or a stored one does not fit its field.
class ValueError : public Error {
 public:
  using Error::Error;
};

/// Another writer was in the way: a newer version, a deadlock, or a lock held too long. A retry may succeed.
class Conflict : public Error {
 public:
  using Error::Error;
};

/// The database cannot be reached, or the connection was lost. A write that was under way may have happened.
class ConnectionError : public Error {
 public:
  using Error::Error;
};

/// A key, a unique, a foreign key, a check or NOT NULL refused a write.
class ConstraintError : public Error {
 public:
  ConstraintError(const std::string& message, std::string constraint, std::vector<std::string> fields)
      : Error(message), constraint_(std::move(constraint)), fields_(std::move(fields)) {}

  /// Returns mb's name for the constraint, such as `uq_user_email`. NOT NULL has no name.
  const std::string& constraint() const noexcept { return constraint_; }
  /// Returns the C++ fields that the constraint covers. A column that no field declares has its own name.
  const std::vector<std::string>& fields() const noexcept { return fields_; }

 private:
  std::string constraint_;
  std::vector<std::string> fields_;
};

}  // namespace mb::rows
