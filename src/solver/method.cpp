#include "solver/method.hpp"

#include "solver/bsum/parallel_bsum.hpp"
#include "solver/bsum/serial_bsum.hpp"
#include "solver/rivals/rivals.hpp"
#include "solver/sketch/sketched_bsum.hpp"

namespace symnmf {

bool is_bsum(Algorithm algorithm) {
  return algorithm != Algorithm::Anls && algorithm != Algorithm::Newton &&
         algorithm != Algorithm::Revd;
}

std::unique_ptr<Method> make_method(const Problem& problem, Random random) {
  if (problem.options.algorithm == Algorithm::Anls) return make_anls(problem);
  if (problem.options.algorithm == Algorithm::Newton) return make_newton(problem);
  if (problem.options.algorithm == Algorithm::Revd) return make_revd(problem);
  if (problem.options.sketch == true) return make_sketched_bsum(problem, random);
  if (problem.options.schedule == Schedule::Parallel) return make_parallel_bsum(problem, random);
  return make_serial_bsum(problem, random);
}

}  // namespace symnmf
