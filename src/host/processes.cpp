#include "symnmf/processes.hpp"

#include <cstdlib>

#include "comm/same_arguments.hpp"
#include "host/resources.hpp"

namespace symnmf {

Processes::Processes(std::unique_ptr<Transport> transport)
    : comm_(std::make_shared<Communicator>(std::move(transport))) {}

int Processes::process() const { return comm_->process(); }
int Processes::count() const { return comm_->processes(); }
int Processes::default_threads() const { return symnmf::default_threads(*comm_); }
void Processes::on_all(const std::function<void()>& work) const { comm_->agree(work); }
void Processes::on_root(const std::function<void()>& work) const { comm_->on_root(work); }

std::string Processes::broadcast(std::string text) const {
  comm_->broadcast(text);
  return text;
}

void Processes::require_same(const Settings& values) const {
  std::vector<NamedArgument> named;
  for (const auto& [name, value] : values) named.emplace_back(name, value);
  require_same_arguments(*comm_, named);
}

std::optional<int> launcher_process() {
  for (const char* name :
       {"OMPI_COMM_WORLD_RANK", "PMIX_RANK", "PMI_RANK", "PMI_ID", "ALPS_APP_PE", "PALS_RANKID"}) {
    if (const char* value = std::getenv(name)) return std::atoi(value);
  }
  // A batch script has a number too, but only srun makes a step.
  const char* task = std::getenv("SLURM_PROCID");
  if (task != nullptr && std::getenv("SLURM_STEP_ID") != nullptr) return std::atoi(task);
  return std::nullopt;
}

}  // namespace symnmf
