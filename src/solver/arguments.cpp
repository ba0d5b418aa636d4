#include "solver/arguments.hpp"

#include <fmt/core.h>

#include "kernels/random.hpp"
#include "options/settings.hpp"
#include "solver/method.hpp"
#include "solver/plan.hpp"
#include "symnmf/names.hpp"

namespace symnmf {
namespace {

/// Of what a snapshot must have alike on all processes; 0 for no snapshot.
std::uint64_t digest_of_shared(const Snapshot* snapshot) {
  if (snapshot == nullptr) return 0;
  Random digest(0);
  for (const auto& [name, values] : snapshot->shared) {
    digest = digest.fork(NamedArgument::digest_of(name));
    for (const double value : values) digest = digest.fork(NamedArgument::digest_of(value));
  }
  return digest.bits(0);
}

}  // namespace

void check_exchange(Exchange exchange, Storage storage) {
  if (exchange != Exchange::Neighbors || storage == Storage::Sparse) return;
  throw InputError(std::string("`exchange=neighbors` needs a sparse M, but this one is ") +
                   (storage == Storage::Dense
                        ? "held dense, so that each block touches every row; leave it out, or use "
                          "`storage=sparse`"
                        : "held factored, and so sends no moves at all; leave it out"));
}

SolverOptions check_arguments(const RowBlock& M, const SolverOptions& options, const Hooks& hooks) {
  SolverOptions o = resolve(options, M.comm().processes());
  require_same_options(M.comm(), o,
                       {{"the use of hooks.sparse_start", hooks.sparse_start != nullptr},
                        {"the use of hooks.start", hooks.start != nullptr},
                        {"hooks.resume", digest_of_shared(hooks.resume)}});
  if (o.rank > M.size()) {
    throw InputError(fmt::format("`rank` is {}, but must be at most n = {}", o.rank, M.size()));
  }
  check_exchange(o.exchange, M.facts().storage);
  if (M.facts().storage != Storage::Sparse && (o.prune > 0 || o.init == Init::Local)) {
    throw InputError(fmt::format("{} needs a sparse M; leave it out, or use `storage=sparse`",
                                 o.prune > 0 ? "`prune`" : "`init=local`"));
  }
  if (M.filling() != nullptr && (o.prune > 0 || !is_bsum(o.algorithm))) {
    throw InputError(fmt::format(
        "`missing=skip` doesn't go with {}; leave that out, or use `missing=zero`",
        o.prune > 0 ? "`prune`" : "`algorithm=" + name_of(kAlgorithms, o.algorithm) + "`"));
  }
  if (o.sketch.value_or(false) && M.facts().storage != Storage::Dense)
    throw InputError("`sketch=on` needs a dense M; leave it out, or use `storage=dense`");
  // A run goes on as it began.
  if (!o.sketch && hooks.resume != nullptr) o.sketch = hooks.resume->shared.contains("sketch");
  const Plan plan = plan_solve(M, o);
  o.init = plan.init;
  o.sketch = plan.sketches;
  return o;
}

}  // namespace symnmf
