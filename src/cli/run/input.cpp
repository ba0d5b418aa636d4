#include "cli/run/input.hpp"

#include "cli/output/wording.hpp"
#include "comm/resources.hpp"

namespace symnmf::cli {

int chosen_threads(const Context& context) {
  constexpr int kMostThreads = 4096;
  const int available = default_threads(context.comm);
  const int threads = context.arguments.whole<int>("threads").value_or(available);
  if (threads < 1 || threads > kMostThreads) {
    context.arguments.refuse("threads", "between 1 and " + std::to_string(kMostThreads));
  }
  if (threads > available) {
    context.console.note("With " + counted(threads, "thread") + " on " + counted(available, "CPU") +
                         " a process may be slow. Give it more with mpirun --map-by slot:PE=N or "
                         "srun --cpus-per-task=N.");
  }
  return threads;
}

InputOptions input_options(const Context& context) {
  const Arguments& arguments = context.arguments;
  BuildOptions build;
  build.similarity = arguments.choice("similarity", kSimilarities).value_or(build.similarity);
  build.neighbors = arguments.whole<Index>("neighbors");
  build.normalize = arguments.choice("normalize", kNormalizations);
  build.symmetrize = arguments.choice("symmetrize", kSymmetrizations);
  build.storage = arguments.choice("storage", kStorages);
  build.precision = arguments.choice("precision", kPrecisions).value_or(build.precision);
  build.shares = arguments.numbers("shares");
  build.threads = chosen_threads(context);
  build.on_progress = [&console = context.console](const std::string& step, double done) {
    console.progress(step + ": " + std::to_string(static_cast<int>(100 * done)) + "%");
  };

  io::ReadOptions read;
  read.format = io::text::lower_case(arguments.text("format"));
  if (read.format == "auto") read.format.clear();
  read.dataset = arguments.text("dataset");
  read.transpose = arguments.flag("transpose");
  read.header = arguments.on_or_off("header");
  read.row_names = arguments.on_or_off("row-names");
  read.samples = build.similarity != Similarity::None;
  read.precision = input_precision(build);
  read.shares = build.shares;
  return {arguments.text("input"), read, build};
}

io::FileTable read_input(const Context& context, const InputOptions& options) {
  io::FileTable file = io::read_table(context.comm, options.path, options.read);
  context.console.note("Read " + options.path + ": " + file.description);
  context.console.warn(file.warnings);
  return file;
}

BuiltMatrix build_input(const Context& context, io::FileTable& file, const InputOptions& options) {
  BuildOptions build = options.build;
  build.is_edge_list = file.is_edge_list;
  BuiltMatrix built = build_matrix(context.comm, std::move(file.table), build);
  context.console.warn(built.warnings);
  return built;
}

void check_rank(const Arguments& arguments, const BuiltMatrix& built) {
  const Index rank = arguments.whole<Index>("rank").value_or(1);
  const Index n = built.table.rows();
  if (rank < 1 || rank > n) arguments.refuse("rank", "from 1 to n = " + std::to_string(n));
}

bool is_factored(const BuiltMatrix& built) { return built.options.storage == Storage::Factored; }

std::string describe_matrix(Index n, Storage storage, Index nonzeros) {
  return format_shape(n, n) + ", " + name_of(kStorages, storage) + ", " +
         counted(nonzeros, "nonzero") + (storage == Storage::Factored ? " in A" : "");
}

Settings settings_of(const BuildOptions& resolved) {
  return {{"similarity", name_of(kSimilarities, resolved.similarity)},
          {"neighbors", exact(resolved.neighbors)},
          {"normalize", name_of(kNormalizations, resolved.normalize)},
          {"symmetrize", name_of(kSymmetrizations, resolved.symmetrize)},
          {"storage", name_of(kStorages, resolved.storage)},
          {"precision", name_of(kPrecisions, resolved.precision)},
          {"threads", std::to_string(resolved.threads)}};
}

}  // namespace symnmf::cli
