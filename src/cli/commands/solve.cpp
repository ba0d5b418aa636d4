#include "commands/commands.hpp"
#include "run/solving.hpp"

namespace symnmf::cli {

Command solve_command() {
  return {
      .name = "solve",
      .purpose = "Factorize a matrix",
      .usage = "INPUT -r R [-o RESULT.h5]",
      .description =
          "Finds a nonnegative n-by-R matrix X such that X X' is close to M. INPUT is M itself, an "
          "edge list or, with --similarity, a table of samples. The column of a row's largest "
          "entry is its cluster.",
      .operands = {"input"},
      .examples = {{"Cluster a graph", "symnmf solve edges.txt -r 4 --labels-out clusters.csv"},
                   {"Cluster samples, keeping the best of 10 starts",
                    "symnmf solve samples.csv --similarity knn-gaussian -r 4 --restarts 10"},
                   {"Choose r, and say how stable each column is",
                    "symnmf solve samples.csv --similarity gram -r 2:10 --restarts 10 --consensus"},
                   {"Factorize on 2 processes", "mpirun -np 2 symnmf solve M.h5 -r 4 -o result.h5"},
                   {"Run a job that may be interrupted, and started again",
                    "symnmf solve M.h5 -r 4 -o result.h5 --checkpoint state.h5 --resume"}},
      .run = run_solve,
      .saves_on_signal = true};
}

}  // namespace symnmf::cli
