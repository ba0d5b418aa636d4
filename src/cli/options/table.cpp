#include "options/definitions.hpp"
#include "options/own_names.hpp"
#include "symnmf/checkpoint.hpp"
#include "symnmf/names.hpp"
#include "symnmf/text.hpp"

namespace symnmf::cli {
namespace {

const SolverOptions kDefaults;

std::string by_default(const std::string& value) { return " Default: " + value + "."; }

std::vector<Option> input_options() {
  return {
      {"format", "FORMAT",
       "Override the detected format: mtx, npy, npz, mat, h5, h5ad, xlsx, edges, csv, tsv, table, "
       "pajek, gml, graphml, metis or konect."},
      {"dataset", "NAME", "The HDF5 path, MATLAB variable, npz member or sheet to read."},
      {"encoding", "NAME",
       "A text file's code page, as iconv names it: cp1251, shift_jis and so on."},
      {"columns", "SOURCE,TARGET[,WEIGHT]",
       "The columns of an edge list, by name or by number from 1."},
      {"bipartite", "", "An edge's two ends are different things, even where their ids are equal."},
      {"transpose", "", "The samples are the file's columns."},
      {"header", "yes|no", "Whether a text table begins with a header." + by_default("detected")},
      {"row-names", "yes|no", "Whether its first column holds names." + by_default("detected")},
      {"values", alternatives(kValues),
       "What the entries of M are. Distances get the self-tuning Gaussian, and p-values or "
       "E-values -log10." +
           by_default("similarity")},
      {"missing", alternatives(kMissing),
       "For blanks, NA, NaN and infinity. skip fits only the known entries of M." +
           by_default("refuse")},
      {"similarity", alternatives(kSimilarities),
       "With none, INPUT is M. Otherwise its rows are samples A: gram is A A', and cosine the "
       "same on unit rows; gaussian is the self-tuning kernel; knn-* keeps a pair if either is "
       "among the other's K nearest." +
           by_default("none; cluster takes knn-* for a table that isn't square")},
      {"neighbors", "K", "For knn-*." + by_default("floor(log2 n) + 1")},
      {"neighbor-search", alternatives(kNeighborSearches),
       "For knn-*. approximate finds about 96% of the neighbours of dense samples, and says how "
       "many." +
           by_default("exact; cluster chooses by the size")},
      {"normalize", alternatives(kNormalizations),
       "ncut is D^-1/2 M D^-1/2, with D the row sums. regularized adds TAU times their mean, and "
       "suits graphs with uneven degrees." +
           by_default("regularized for cluster; else ncut for gaussian, knn-* and distances, and "
                      "otherwise none")},
      {"regularization", "TAU",
       "For --normalize regularized." +
           by_default("0.1; cluster takes 0 to 0.3, by the spread of the degrees")},
      {"symmetrize", alternatives(kSymmetrizations),
       "What unequal M(i,j) and M(j,i) become; triangle mirrors the one that is filled." +
           by_default("mean for a matrix, max for an edge list")},
      {"storage", "auto|" + alternatives(kStorages),
       "How M is held; factored holds A, and needs gram or cosine." + by_default("auto")},
      {"shares", "S1,S2,...", "Relative block sizes, for processes of unequal speed."},
  };
}

std::vector<Option> machine_options() {
  return {
      {"precision", alternatives(kPrecisions),
       "Of M and the kernels; reported sums are always in double." +
           by_default("double; single for cluster")},
      {"threads", "N", "In each process." + by_default("the CPUs that it has to itself")},
  };
}

SolverOptions defaults_of(Algorithm algorithm) {
  SolverOptions options;
  options.rank = 1;
  options.algorithm = algorithm;
  return resolve(options, 1);
}

std::vector<Option> solver_options() {
  const auto passes = [](Algorithm algorithm) {
    return exact(defaults_of(algorithm).inner_iterations) + " for " +
           name_of(kAlgorithms, algorithm);
  };
  return {
      {"schedule", alternatives(kSchedules),
       "The order of BSUM updates; cyclic and permuted need one process." + by_default("parallel")},
      {"rounds", "K",
       "Rounds in a parallel sweep." + by_default(exact(defaults_of(Algorithm::Vbsum).rounds))},
      {"step", alternatives(kSteps) + "|NUMBER",
       "The step of a parallel round; a NUMBER lies in (0, 1]." + by_default("search")},
      {"momentum", alternatives(kOnOff),
       "Safeguarded momentum." + by_default("on for parallel, else off")},
      {"inner-iterations", "I",
       "Updates of a row in one visit, for vbsum and vsbsum." +
           by_default(passes(Algorithm::Vbsum) + ", " + passes(Algorithm::Vsbsum))},
      {"penalty", "ALPHA", "The weight that ties the factors of anls." + by_default("max(M)^2")},
      {"l1", "RHO", "Add RHO times the sum of X's entries to the objective."},
      {"l1-squared", "RHO", "Add RHO times the sum of X's squared row sums to the objective."},
      {"init", alternatives(kInits) + "|FILE",
       "The start. random is the paper's; local takes small, tight groups of a sparse M, and auto "
       "takes it from r = 512 on. A FILE, any matrix format or an earlier result, is used as it "
       "is, with its rows matched by name." +
           by_default(name_of(kInits, kDefaults.init))},
      {"prune", "SHARE",
       "For a sparse M: entries of X below this share of their row's largest don't grow, and are "
       "dropped as they fall." +
           by_default("0; for cluster, 0.1 from 256 columns on")},
      {"sparse-x", "",
       "Keep and write X as sparse rows, for a large r. cluster does so where X is large."},
      {"seed", "S", "Of all random choices." + by_default(std::to_string(kDefaults.seed))},
      {"restarts", "N", "Keep the best of N starts." + by_default("1")},
      {"exchange", alternatives(kExchanges),
       "allgather, the paper's, brings every move to every node. neighbors, for a sparse M, brings "
       "a process only the rows that its block touches; see convert --reorder." +
           by_default(name_of(kExchanges, kDefaults.exchange))},
  };
}

std::vector<Option> options_that_take_memory() {
  std::vector<Option> options = solver_options();
  std::erase_if(options, [](const Option& option) {
    return !is_one_of(option.name,
                      "schedule rounds momentum init prune sparse-x restarts exchange");
  });
  return options;
}

std::vector<Option> stop_options() {
  return {
      {"max-sweeps", "N",
       "Sweeps for each start; 0 returns the start." +
           by_default(std::to_string(kDefaults.max_sweeps))},
      {"tolerance", "T",
       "Stop when stationarity is at most T; 0 for never." +
           by_default(exact(kDefaults.tolerance))},
      {"target-error", "E", "Stop when the relative error, a fraction, is at most E."},
      {"settle", "SHARE",
       "Stop when a sweep changes the labels of at most this share of the rows." +
           by_default("never; for cluster 0.02, or 0.1 from r = 256 on")},
      {"time-limit", "SECONDS", "Stop after this much solving, over all starts and resumptions."},
  };
}

std::vector<Option> checkpoint_options() {
  return {
      {"checkpoint", "FILE", "Save the solve periodically, on USR1, TERM or INT, and at its end."},
      {"checkpoint-every", "SECONDS",
       "The period; 0 for every sweep." + by_default(exact(Checkpoints().period))},
      {"resume", "", "Continue from the checkpoint, or start afresh if it doesn't exist yet."},
  };
}

std::vector<Option> generator_options() {
  return {
      {"width", "M", "ck, sgk: the columns of the data." + by_default("R"), 'm'},
      {"sparsity", "S",
       "ck, sgk: the share of zeros in the data." + by_default("0.5 for ck, 0 for sgk"), 's'},
      {"noise", "SIGMA",
       "ck: add (SIGMA/2)(N + N'), where N is Gaussian with deviation SIGMA." + by_default("0.1")},
      {"neighbors", "K", "sgk: the neighbours of a sample." + by_default("floor(log2 N) + 1")},
      {"degree", "D", "planted: the mean degree." + by_default("20")},
      {"mixing", "F", "planted: the share of edges between clusters." + by_default("0.1")},
      {"labels-out", "FILE", "planted: write each node's cluster, as CSV for solve --truth."},
      {"seed", "S", "Of the matrix." + by_default(std::to_string(GenerateOptions().seed))},
  };
}

std::vector<Option> plot_options() {
  return {
      {"title", "TEXT", "The heading."},
      {"labels", "A,B,...", "A name for each result." + by_default("what sets it apart")},
      {"average", "", "Draw one mean curve for the results that share a name."},
      {"x", alternatives(kPlotXs), "The horizontal axis of a single plot." + by_default("sweeps")},
      {"y", alternatives(kPlotYs), "The vertical axis of a single plot." + by_default("error")},
  };
}

std::vector<Option> general_options() {
  return {
      {"config", "FILE",
       "Read options from an INI file of their long names. The command line wins, and so does a "
       "later file.",
       0, true},
      {"quiet", "", "Print no progress and no closing summary. Warnings remain.", 'q'},
      {"json", "", "Make standard output one JSON object."},
      {"help", "", "Describe the command.", 'h'},
  };
}

std::vector<OptionGroup> make_table() {
  const std::string main = "Main options";
  const std::vector<std::string> readers{"solve", "cluster", "info", "convert", "compare"};
  const std::vector<std::string> solvers{"solve", "cluster", "compare"};
  const Option rank{"rank", "R", "The number of columns of X, and so of clusters.", 'r'};
  const auto output = [](const std::string& help, const std::string& value = "FILE") {
    return Option{"output", value, help, 'o'};
  };
  return {
      {main, readers, {{"input", "FILE", "A matrix, an edge list or a table of samples."}}},
      {main, {"generate"}, {{"problem", alternatives(kProblems), "The kind of matrix."}}},
      {main, {"generate"}, {{"size", "N", "The number of rows of M.", 'n'}}},
      {main, {"solve", "compare", "generate"}, {rank}},
      {main,
       {"cluster"},
       {{"rank", "R|LOW:HIGH",
         "The number of clusters, or a range to choose from." + by_default("the best up to 200"),
         'r'}}},
      {main,
       {"info"},
       {{"rank", "R", "Estimate the peak memory of a solve at this rank, with the solver options.",
         'r'}}},
      {main, {"report", "scaling"}, {{"results", "FILE", "Result files of solve.", 0, true}}},
      {main,
       {"compare"},
       {{"algorithms", "A,B,...",
         "Of " + listed(split(alternatives(kAlgorithms), "|"), "and") +
             ". An item may name its schedule, as in vbsum:cyclic."},
        output("Write a result file for each algorithm, and compare.csv, here.", "FOLDER")}},
      {main,
       {"solve", "cluster"},
       {output("Write X, the labels, the history and the summary, as HDF5."),
        {"labels-out", "FILE", "Write each row's id, label and memberships, as CSV."},
        {"memberships", "K",
         "List only each row's K largest memberships, with their clusters." +
             by_default("all; 3 with a sparse X")},
        {"communities-out", "FILE",
         "Write overlapping communities: on each line, the ids of one."}}},
      {main,
       solvers,
       {{"truth", "FILE",
         "Score against known classes: a label on each line, id and label pairs, an .h5ad file, or "
         "the /labels of a .h5 file."},
        {"truth-column", "NAME",
         "The column of that table, or of AnnData's obs, that holds the classes."}}},
      {main, {"convert", "generate"}, {output("The .h5, .mtx or .npy file to write.")}},
      {main, {"report"}, {output("The page to write or, as FILE.svg, a single plot.")}},
      {main, {"scaling"}, {output("Write the table as CSV too.")}},
      {main,
       {"convert"},
       {{"reorder", alternatives(kReorderings),
         "graph orders the rows so that consecutive blocks share few edges, which suits solve "
         "--exchange neighbors. /ids keeps each row's name, or its original number." +
             by_default("none")},
        {"seed", "S", "Of --reorder." + by_default("1")}}},
      {"The plots", {"report"}, plot_options()},
      {"The matrix", {"generate"}, generator_options()},
      {"Input options", readers, input_options()},
      {"Solver options",
       {"solve", "cluster", "info"},
       {{"algorithm", alternatives(kAlgorithms),
         "A BSUM update rule, or one of the paper's rivals: anls, newton and revd." +
             by_default(name_of(kAlgorithms, kDefaults.algorithm))}}},
      {"Solver options", solvers, solver_options()},
      {"Solver options", {"info"}, options_that_take_memory()},
      {"Stopping, at the first that holds", solvers, stop_options()},
      {"Checkpoints", {"solve", "cluster"}, checkpoint_options()},
      {"Hardware",
       {"solve", "cluster", "info", "convert", "compare", "generate"},
       machine_options()},
      {"General options", {}, general_options()},
  };
}

}  // namespace

const std::vector<OptionGroup>& option_table() {
  static const std::vector<OptionGroup> table = make_table();
  return table;
}

}  // namespace symnmf::cli
