#pragma once

#include <memory>
#include <string>

#include "engine/engine.hpp"

namespace mb::sqlite {

/// A throw-away database need not last through a power cut, so its commits do not wait for the disk.
enum class Lifetime { lasting, throw_away };

/// `path` is empty for a database in memory.
std::unique_ptr<Session> open_session(std::string path, const ConnectOptions& options,
                                      Lifetime lifetime = Lifetime::lasting);

}  // namespace mb::sqlite
