#pragma once

#include <functional>
#include <string_view>

#include "comm/communicator.hpp"

namespace symnmf {

using Sink = std::function<void(std::string_view)>;
/// Hands a process's bytes to a sink, in pieces of any size.
using Source = std::function<void(const Sink&)>;

/// Hands the bytes of one process after another to `take` on the root, which never holds more than
/// a few MB of them. If either function throws, all do, as in `Communicator::agree`. Collective.
void stream_to_root(const Communicator& comm, const Source& own, const Sink& take);

}  // namespace symnmf
