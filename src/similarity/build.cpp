#include "similarity/build.hpp"

#include <fmt/core.h>

#include <cmath>

#include "host/resources.hpp"
#include "kernels/threads.hpp"
#include "matrix/nonzeros.hpp"
#include "matrix/redistribute.hpp"
#include "matrix/storage_choice.hpp"
#include "similarity/distances.hpp"
#include "similarity/expand.hpp"
#include "similarity/given_matrix.hpp"
#include "similarity/graphs.hpp"
#include "similarity/normalize.hpp"
#include "similarity/prepare/preparation.hpp"
#include "similarity/sample_graph.hpp"
#include "similarity/similarity_kinds.hpp"
#include "symnmf/read_options.hpp"
#include "symnmf/text.hpp"

namespace symnmf {
namespace {

bool is_converted(const BuildOptions& options) {
  return options.values.value_or(Values::Similarity) != Values::Similarity;
}

void check_shape(const Table& input, Similarity similarity) {
  const std::string shape = format_shape(input.rows(), input.columns);
  if (input.rows() == 0 || input.columns == 0) {
    throw InputError("the matrix is " + shape + ", which is empty");
  }
  if (similarity == Similarity::None && input.rows() != input.columns) {
    throw InputError(
        "the matrix is " + shape +
        ", not square; if its rows are samples, add `similarity` (gram, cosine, correlation, "
        "abs-correlation, gaussian, "
        "knn-gaussian or knn-cosine), and `transpose` too if its columns are; if a file's rows are "
        "edges, name their `columns`");
  }
  if (is_correlation(similarity) && input.columns == 1) {
    throw InputError("a correlation needs two values or more in each row, but the table is " +
                     shape + "; if the samples are its columns, add `transpose`");
  }
  if (is_graph(similarity) && input.rows() == 1) {
    throw InputError("this `similarity` needs two samples or more, but the table is " + shape +
                     "; if the samples are its columns, add `transpose`");
  }
}

/// Whether the options say that the rows are samples, without saying how they are compared.
bool implies_samples(const BuildOptions& options) {
  return options.prepare.value_or(Prepare::Auto) == Prepare::Auto ? options.pca > 0
                                                                  : prepares(options);
}

/// Fills in the defaults, except the storage, which depends on M.
BuildOptions resolve(BuildOptions options, const Table& input) {
  if (chooses_similarity(options, input)) options.similarity = Similarity::Auto;
  if (options.similarity == Similarity::Auto)
    options.prepare = options.prepare.value_or(Prepare::Auto);
  if (options.pca && *options.pca < 0)
    throw InputError(fmt::format("`pca` is {}, but must be 0 or more", *options.pca));
  if (options.similarity == Similarity::None) {
    options.prepare.reset();
    options.pca.reset();
  }
  check_shape(input, options.similarity);
  if (!is_knn(options.similarity) && (options.neighbors || options.neighbor_search)) {
    throw InputError(fmt::format("{} applies only to `similarity=knn-gaussian` and knn-cosine",
                                 options.neighbors ? "`neighbors`" : "`neighbor_search`"));
  }
  if (options.similarity == Similarity::None || options.is_edge_list) {
    options.symmetrize =
        options.symmetrize.value_or(options.is_edge_list ? Symmetrize::Max : Symmetrize::Mean);
  } else if (options.symmetrize) {
    throw InputError(
        "`symmetrize` doesn't apply to samples, whose `similarity` is symmetric already");
  }
  if (options.similarity != Similarity::None &&
      (is_converted(options) || options.missing == Missing::Skip)) {
    throw InputError(is_converted(options)
                         ? "`values` says what the entries of M are; with `similarity` the rows "
                           "are samples, so leave it out"
                         : "`missing=skip` passes over entries of M, but these rows are samples; "
                           "fill in their missing values, or use `missing=zero`");
  }
  if (options.storage == Storage::Factored && !is_gram(options.similarity)) {
    throw InputError("`storage=factored` needs `similarity=gram` or cosine, or correlation");
  }
  if (options.storage == Storage::Factored && options.for_clustering) {
    throw InputError(
        "clustering moves rows along the entries of M, so it can't use `storage=factored`");
  }
  if (!options.normalize && (options.for_clustering || options.regularization))
    options.normalize = Normalize::Regularized;
  if (options.regularization && options.normalize != Normalize::Regularized) {
    throw InputError("`regularization` applies only to `normalize=regularized`; leave it out");
  }
  if (const double tau = options.regularization.value_or(0); !(tau >= 0 && std::isfinite(tau))) {
    throw InputError(
        fmt::format("`regularization` is {}, but must be finite and not negative", tau));
  }
  const bool is_kernel = is_graph(options.similarity) || options.values == Values::Distance;
  options.normalize = options.normalize.value_or(is_kernel ? Normalize::Ncut : Normalize::None);
  return options;
}

/// The steps from a file's table to M. Each changes `built_.table`.
class Builder {
 public:
  Builder(const Communicator& comm, BuiltMatrix& built, const StepProgress& on_progress)
      : comm_(comm),
        on_progress_(on_progress),
        built_(built),
        table_(built.table),
        options_(built.options),
        even_(Partition::by_shares(table_.rows(), comm.processes(), options_.shares)) {}

  void prepare_samples(bool has_feature_names) {
    // Repeated entries of a sparse file are added up, and may overflow.
    if (!table_.is_dense()) check_range(largest_magnitude(comm_, table_), Precision::Double);
    comm_.together([&] { make_features(comm_, built_, even_, has_feature_names); });
  }

  void make_gram() {
    check_range(comm_.max(largest_squared_length()), options_.precision);
    const bool is_absolute = options_.similarity == Similarity::AbsCorrelation;
    if (options_.for_clustering || is_absolute) {
      expand();
      if (is_absolute) transform_values(table_, [](Index, Index, double x) { return std::abs(x); });
      return finish_explicit();
    }
    normalize(comm_, table_, true, options_, built_.scales);
    if (!options_.storage) options_.storage = cheapest_gram_storage(comm_, table_);
    if (options_.storage != Storage::Factored) {
      expand();
    } else if (table_.is_dense()) {
      convert(Storage::Dense, options_.precision);
    }
  }

  void make_graph() {
    SimilarityGraph graph;
    comm_.together([&] {
      graph = is_knn(options_.similarity)
                  ? neighbor_graph(comm_, built_, pass("finding neighbours"))
                  : gaussian_graph(comm_, std::move(table_), options_.precision, pass("forming M"));
    });
    built_.recall = graph.recall;
    table_ = std::move(graph.table);
    if (comm_.is_root()) built_.scales.widths = std::move(graph.widths);
    if (graph.repeated_samples == 0) return;
    built_.warnings.push_back(counted_are(graph.repeated_samples, "sample") +
                              " repeated so often that the Gaussian's width would be 0; the "
                              "distance to the nearest different sample is used");
  }

  /// Normalises and stores an M that is held entry by entry.
  void finish_explicit() {
    if (options_.for_clustering) built_.graph = copy_of(comm_, table_);
    normalize(comm_, table_, false, options_, built_.scales);
    if (!table_.is_dense()) check_range(largest_magnitude(comm_, table_), options_.precision);
    const Storage storage = options_.storage ? *options_.storage : cheapest_storage(comm_, table_);
    options_.storage = storage;
    if (storage == Storage::Dense) table_ = repartition(comm_, std::move(table_), even_);
    convert(storage, options_.precision);
  }

 private:
  void expand() {
    table_ = expand_gram(comm_, table_, options_.storage, options_.precision, options_.threads,
                         pass("forming M").on_progress);
  }

  double largest_squared_length() const {
    const std::vector<double> lengths = squared_lengths(table_);
    return lengths.empty() ? 0 : std::ranges::max(lengths);
  }

  static void check_range(double largest_entry, Precision precision) {
    if (!std::isfinite(largest_entry)) {
      throw InputError("M has entries beyond 1.8e308, the range of a double; scale the input down");
    }
    if (largest_entry > largest_value(precision)) {
      throw InputError(
          "M has entries beyond 3.4e38, the range of `precision=single`; scale the input down, or "
          "use `precision=double`");
    }
  }

  void convert(Storage storage, Precision precision) {
    table_ = storage == Storage::Dense ? to_dense(comm_, std::move(table_), precision)
                                       : to_sparse(comm_, std::move(table_));
  }

  Pass pass(const char* step) const {
    if (!on_progress_) return {options_.threads};
    return {options_.threads, [this, step](double done) { on_progress_(step, done); }};
  }

  const Communicator& comm_;
  const StepProgress& on_progress_;
  BuiltMatrix& built_;
  Table& table_;
  BuildOptions& options_;
  Partition even_;  ///< Rows in proportion to the shares.
};

}  // namespace

ReadOptions read_options_for(const BuildOptions& build) {
  ReadOptions read;
  read.samples = build.similarity != Similarity::None || implies_samples(build);
  read.for_clustering = build.for_clustering;
  read.may_be_samples = build.for_clustering && !read.samples && !is_converted(build);
  read.precision = input_precision(build);
  read.shares = build.shares;
  read.values = build.values;
  read.threads = build.threads;
  read.keeps_missing = build.missing != Missing::Refuse ||
                       build.symmetrize == Symmetrize::Triangle || is_converted(build);
  return read;
}

Precision input_precision(const BuildOptions& options) {
  return is_graph(options.similarity) || is_correlation(options.similarity) ||
                 is_converted(options) ||
                 (prepares(options) &&
                  (options.similarity != Similarity::None || implies_samples(options)))
             ? Precision::Double
             : options.precision;
}

bool chooses_similarity(const BuildOptions& options, const Table& input) {
  const bool must_be_samples =
      options.for_clustering && input.rows() != input.columns && !is_converted(options);
  return options.similarity == Similarity::Auto ||
         (options.similarity == Similarity::None && (must_be_samples || implies_samples(options)));
}

BuiltMatrix build_matrix(const Communicator& comm, Table input, BuildOptions options,
                         const StepProgress& on_progress, const FirstMissing& first_missing,
                         bool has_feature_names) {
  const bool warn_of_asymmetry = !options.symmetrize && !options.is_edge_list;
  options = resolve(std::move(options), input);
  options.threads = threads_to_use(comm, options.threads);
  const ThreadLimit limit(options.threads);
  BuiltMatrix built{std::move(input), options, true, {}};
  Builder builder(comm, built, on_progress);
  const bool has_missing = comm.any(!first_missing.message.empty());
  if (has_missing && options.symmetrize != Symmetrize::Triangle && !is_converted(options) &&
      options.missing == Missing::Refuse)
    refuse_missing(comm, built.table, first_missing, true, options.similarity == Similarity::None);
  if (has_missing)
    transform_values(built.table,
                     [](Index, Index, double x) { return std::isfinite(x) ? x : NAN; });
  if (options.symmetrize) make_symmetric_similarities(comm, built, warn_of_asymmetry);
  if (has_missing) treat_missing(comm, built, first_missing);
  if (options.similarity != Similarity::None) builder.prepare_samples(has_feature_names);
  if (is_graph(options.similarity)) builder.make_graph();
  if (is_gram(options.similarity) || is_correlation(options.similarity)) {
    builder.make_gram();
  } else {
    builder.finish_explicit();
  }
  built.table = balance(comm, std::move(built.table), options.shares);
  if (built.missing_count > 0 && options.missing == Missing::Skip) {
    built.missing = take_missing(comm, built.table);
    if (built.graph) take_missing(comm, *built.graph);
  }
  if (built.graph) {
    if (!built.table.is_dense()) built.graph = to_sparse(comm, std::move(*built.graph));
    built.graph = repartition(comm, std::move(*built.graph), built.table.partition);
  }
  if (built.space) repartition(comm, *built.space, built.table.partition);
  return built;
}

}  // namespace symnmf
