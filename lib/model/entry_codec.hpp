#pragma once

// An entry to and from a JSON value.

#include <string>

#include "model/entry.hpp"
#include "support/json.hpp"

namespace mb {

/// Why a JSON value is not an entry. `key` is the last key on the way to the fault.
struct EntryFault : std::exception {
  EntryFault(std::string message, std::string help, std::string key)
      : message(std::move(message)), help(std::move(help)), key(std::move(key)) {}

  std::string message;
  std::string help;
  std::string key;
};

Json entry_to_json(const Entry& entry);
/// Throws an EntryFault.
Entry entry_from_json(Json value);

}  // namespace mb
