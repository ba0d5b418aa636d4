#include "generators/generate.hpp"

#include <fmt/core.h>

#include <cmath>
#include <numbers>

#include "host/resources.hpp"
#include "kernels/random.hpp"
#include "kernels/threads.hpp"
#include "matrix/nonzeros.hpp"
#include "matrix/redistribute.hpp"
#include "similarity/build.hpp"
#include "similarity/expand.hpp"

namespace symnmf {
namespace {

/// Keys of the random streams. They lie apart from the solver's, so that a start drawn from the
/// same seed has nothing in common with the data.
enum Stream : std::uint64_t { kValues = 0x67656e00, kZeros, kNoise, kEdges };

template <class T>
T checked(const char* option, T value, T lowest, T highest) {
  if (value >= lowest && value <= highest) return value;
  throw InputError(
      fmt::format("{} is {}, but must be from {} to {}", option, value, lowest, highest));
}

/// Gives an option that applies its value, checked; refuses one that was set but doesn't apply.
template <class T>
void resolve_option(const char* name, std::optional<T>& option, bool applies, const char* problems,
                    T otherwise, T lowest, T highest) {
  if (applies) {
    option = checked(name, option.value_or(otherwise), lowest, highest);
  } else if (option) {
    throw InputError(std::string(name) + " applies only to " + problems);
  }
}

GenerateOptions resolve(GenerateOptions o) {
  const bool ck = o.problem == Synthetic::Ck;
  const bool planted = o.problem == Synthetic::Planted;
  checked<Index>("`n`", o.n, ck ? 1 : 2, kMaxDimension);
  checked<Index>("`rank`", o.rank, 1, o.n);
  const auto others = static_cast<double>(o.n - 1);
  resolve_option<Index>("`width`", o.width, !planted, "ck and sgk", o.rank, 1, kMaxDimension);
  resolve_option("`sparsity`", o.sparsity, !planted, "ck and sgk", ck ? 0.5 : 0.0, 0.0, 1.0);
  resolve_option("`noise`", o.noise, ck, "ck", 0.1, 0.0, 1e6);
  resolve_option("`degree`", o.degree, planted, "planted", std::min(20.0, others), 0.0, others);
  resolve_option("`mixing`", o.mixing, planted, "planted", 0.1, 0.0, 1.0);
  if (o.neighbors && o.problem != Synthetic::Sgk)
    throw InputError("`neighbors` applies only to sgk");
  return o;
}

/// The paper's X_data: exponential with unit mean, and zero with probability `sparsity`.
Table random_data(const Communicator& comm, const Partition& partition, Index width,
                  double sparsity, const Random& random) {
  const Random values = random.fork(kValues);
  const Random zeros = random.fork(kZeros);
  const Index first = partition.begin(comm.process());
  Table A = allocate_dense(comm, partition, width, Precision::Double);
  transform_values(A, [&](Index i, Index j, double) {
    const Index cell = (first + i) * width + j;
    return zeros.uniform(cell) < sparsity ? 0 : values.exponential(cell);
  });
  return A;
}

/// Adds (σ/2)(N + Nᵀ), where N has the standard deviation σ. One draw serves for Nᵢⱼ + Nⱼᵢ.
void add_noise(Table& M, Index first_row, double sigma, const Random& random) {
  if (sigma == 0) return;
  const Random noise = random.fork(kNoise);
  transform_values(M, [&](Index local, Index j, double value) {
    const Index i = first_row + local;
    const double deviation = sigma * (i == j ? 2 : std::numbers::sqrt2);
    return value +
           sigma / 2 * deviation * noise.normal(std::min(i, j) * M.columns + std::max(i, j));
  });
}

/// Node i lies in cluster i mod r, so that neighbours aren't close in memory, as in real graphs.
class PlantedGraph {
 public:
  PlantedGraph(Index n, Index clusters, double degree, double mixing)
      : n_(n), clusters_(clusters), degree_(degree), mixing_(clusters > 1 ? mixing : 0) {}

  Index cluster(Index i) const { return i % clusters_; }

  /// Each node draws half of the mean degree, and is drawn as often.
  Table draw(const Communicator& comm, const Partition& partition, const Random& random) const {
    const double most =
        static_cast<double>(partition.count(comm.process())) * std::ceil(degree_ / 2) * 2;
    require_memory(comm, 3 * most * sizeof(Entry), fmt::format("a planted graph of {} nodes", n_),
                   "lower `n` or `degree`, or run on more nodes");
    std::vector<Entry> entries;
    comm.agree([&] { entries.reserve(static_cast<std::size_t>(most)); });
    for (Index i = partition.begin(comm.process()); i < partition.end(comm.process()); ++i) {
      const Random node = random.fork(kEdges).fork(i);
      const auto edges = static_cast<Index>(degree_ / 2 + node.uniform(0));
      for (Index edge = 1; edge <= edges; ++edge) {
        const auto from = static_cast<std::int32_t>(i);
        const auto to = static_cast<std::int32_t>(partner(i, node.fork(edge)));
        if (from != to) entries.insert(entries.end(), {{from, to, 1}, {to, from, 1}});
      }
    }
    return assemble(comm, partition, n_, std::move(entries), Repeats::Max);
  }

 private:
  /// A node of another cluster with probability `mixing`, and otherwise one more of i's, if any.
  Index partner(Index i, const Random& random) const {
    if (random.uniform(0) < mixing_) {
      for (Index attempt = 1;; ++attempt) {
        const Index j = random.below(attempt, n_);
        if (cluster(j) != cluster(i)) return j;
      }
    }
    const Index size = (n_ - cluster(i) + clusters_ - 1) / clusters_;
    return (i / clusters_ + 1 + random.below(1, size - 1)) % size * clusters_ + cluster(i);
  }

  Index n_;
  Index clusters_;
  double degree_;
  double mixing_;
};

}  // namespace

Generated generate(const Communicator& comm, GenerateOptions options) {
  options = resolve(options);
  options.threads = threads_to_use(comm, options.threads);
  const ThreadLimit limit(options.threads);
  const Random random(options.seed);
  const Partition partition = Partition::by_shares(options.n, comm.processes());
  const Index first = partition.begin(comm.process());
  if (options.problem == Synthetic::Planted) {
    const PlantedGraph graph(options.n, options.rank, options.degree.value_or(0),
                             options.mixing.value_or(0));
    Generated result{graph.draw(comm, partition, random), {}, options};
    for (Index i = first; i < partition.end(comm.process()); ++i)
      result.labels.push_back(graph.cluster(i));
    return result;
  }
  Table A =
      random_data(comm, partition, options.width.value_or(0), options.sparsity.value_or(0), random);
  if (options.problem == Synthetic::Ck) {
    Table M = expand_gram(comm, A, Storage::Dense, options.precision, options.threads);
    add_noise(M, first, options.noise.value_or(0), random);
    return {std::move(M), {}, options};
  }
  BuildOptions sgk;
  sgk.similarity = Similarity::KnnGaussian;
  sgk.neighbors = options.neighbors;
  sgk.storage = Storage::Sparse;
  sgk.threads = options.threads;
  BuiltMatrix built = build_matrix(comm, std::move(A), sgk);
  options.neighbors = built.options.neighbors;
  return {std::move(built.table), {}, options};
}

}  // namespace symnmf
