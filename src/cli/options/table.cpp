#include "options/definitions.hpp"
#include "options/own_names.hpp"
#include "symnmf/checkpoint.hpp"
#include "symnmf/fields.hpp"
#include "symnmf/names.hpp"
#include "symnmf/text.hpp"

namespace symnmf::cli {
namespace {

std::string by_default(const std::string& value) { return " Default: " + value + "."; }

/// The rows of the library's table that have all of `traits`.
template <class Options>
std::vector<Option> library_options(unsigned traits) {
  Options unused;
  std::vector<Option> options;
  for (const Field& field : fields_of(unused)) {
    if ((field.traits & traits) == traits)
      options.push_back({field.name, field.member.placeholder, field.help});
  }
  return options;
}

std::vector<Option> without(const std::string& name, std::vector<Option> options) {
  std::erase_if(options, [&](const Option& option) { return option.name == name; });
  return options;
}

std::vector<Option> reading_options() {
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
      {"feature-type", "NAME|all",
       "Which features of a 10x file to take." +
           by_default("Gene Expression for cluster, else all")},
      {"transpose", "", "The samples are the file's columns."},
      {"header", "yes|no", "Whether a text table begins with a header." + by_default("detected")},
      {"row-names", "yes|no", "Whether its first column holds names." + by_default("detected")},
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
  const std::vector<Option> solver = library_options<SolverOptions>(Field::kSolver);
  const Option rank{"rank", "R", "The number of columns of X, and so of clusters.", 'r'};
  const auto output = [](const std::string& help, const std::string& value = "FILE") {
    return Option{"output", value, help, 'o'};
  };
  return {
      {main, readers, {{"input", "FILE", "A matrix, an edge list or a table of samples."}}},
      {main, {"generate"}, {{"problem", alternatives(kProblems), "The kind of matrix."}}},
      {main, {"generate"}, {{"size", "N", "The number of rows of M.", 'n'}}},
      {main, {"compare", "generate"}, {rank}},
      {main,
       {"solve"},
       {{"rank", "R|LOW:HIGH",
         rank.help + " From a range, the smallest that predicts hidden pairs about as well as any.",
         'r'}}},
      {main, {"solve"}, library_options<RankChoice>(Field::kMain)},
      {main,
       {"cluster"},
       {{"rank", "R|LOW:HIGH",
         "The number of clusters, or a range to choose from." + by_default("the best of any size"),
         'r'}}},
      {main,
       {"info"},
       {{"rank", "R", "Estimate the peak memory of a solve at this rank, with the solver options.",
         'r'},
        {"cluster", "",
         "Build M as cluster does, and estimate the peak memory of that command. -r may then be "
         "a range, or left out."}}},
      {main, {"cluster", "info"}, library_options<ClusterOptions>(Field::kMain)},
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
       {"cluster"},
       {{"levels-out", "FILE",
         "Write each row's id, and its label at each level of the hierarchy from coarse to fine, "
         "as CSV."}}},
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
      {"Input options", readers, reading_options()},
      {"Input options", readers, library_options<BuildOptions>(Field::kInput)},
      {"Solver options", {"solve"}, solver},
      {"Solver options", {"cluster"}, without("consensus", solver)},
      {"Solver options", {"compare"}, without("algorithm", solver)},
      {"Solver options", {"info"}, library_options<SolverOptions>(Field::kAffectsMemory)},
      {"Stopping, at the first that holds", solvers,
       library_options<SolverOptions>(Field::kStopping)},
      {"Checkpoints", {"solve", "cluster"}, checkpoint_options()},
      {"Hardware",
       {"solve", "cluster", "info", "convert", "compare", "generate"},
       library_options<BuildOptions>(Field::kHardware)},
      {"General options", {}, general_options()},
  };
}

}  // namespace

const std::vector<OptionGroup>& option_table() {
  static const std::vector<OptionGroup> table = make_table();
  return table;
}

}  // namespace symnmf::cli
