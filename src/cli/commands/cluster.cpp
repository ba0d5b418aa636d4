#include "commands/commands.hpp"
#include "run/solving.hpp"

namespace symnmf::cli {

Command cluster_command() {
  return {
      .name = "cluster",
      .purpose = "Cluster a graph, a similarity matrix or a table of samples",
      .usage = "INPUT [-r R] [--labels-out FILE.csv]",
      .description =
          "Finds clusters with no further settings, and their number if it isn't given. Moves of "
          "rows and of groups give a hierarchy, and factorizations further candidates. It takes "
          "the one that describes the graph most briefly, and factorizes M from it. It writes "
          "what solve writes, and says what it chose.",
      .operands = {"input"},
      .examples = {{"Cluster a graph", "symnmf cluster edges.txt --labels-out clusters.csv"},
                   {"Put samples in 4 clusters", "symnmf cluster samples.csv -r 4 -o result.h5"},
                   {"Take finer clusters, and write every level of the hierarchy",
                    "symnmf cluster edges.txt --resolution 2 --levels-out levels.csv"},
                   {"Choose among 2 to 10 overlapping communities, on 2 processes",
                    "mpirun -np 2 symnmf cluster M.h5 -r 2:10 --communities-out groups.txt"}},
      .run = run_solve,
      .saves_on_signal = true};
}

}  // namespace symnmf::cli
