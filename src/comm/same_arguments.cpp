#include "comm/same_arguments.hpp"

#include <fmt/core.h>

namespace symnmf {

void require_same_arguments(const Communicator& comm, const std::vector<NamedArgument>& arguments) {
  if (comm.processes() == 1) return;
  std::vector<std::uint64_t> of_root(arguments.size());
  for (std::size_t k = 0; k < arguments.size(); ++k) of_root[k] = arguments[k].digest;
  comm.broadcast(std::span(of_root));
  comm.agree([&] {
    for (std::size_t k = 0; k < arguments.size(); ++k) {
      if (arguments[k].digest == of_root[k]) continue;
      throw InputError(
          fmt::format("{} differs between process 0 and process {}, but must be the same on all",
                      arguments[k].name, comm.process()));
    }
  });
}

}  // namespace symnmf
