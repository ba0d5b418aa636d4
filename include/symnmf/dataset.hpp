#pragma once

#include <functional>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "symnmf/build.hpp"
#include "symnmf/checkpoint.hpp"
#include "symnmf/matrix.hpp"

namespace symnmf {

/// Hears, on process 0, what the library has to say while it works. See `spell_fields`.
struct Listener {
  using Line = std::function<void(const std::string&)>;
  Line on_note{};
  Line on_warning{};
  Line on_progress{};  ///< Each line replaces the one before.
};

/// Rows in CSR form. Indices may be unsorted, and repeated entries add up.
struct SparseArrays {
  std::span<Index> starts;
  std::span<std::int32_t> indices;
  std::span<double> values;
};

/// A graph, a matrix or a table of samples, with what is known of its rows. Each process holds the
/// rows that follow those of the process before it. All but the getters are collective.
class Dataset {
 public:
  /// Each copies this process's rows. A value that isn't finite is missing; see `BuildOptions`.
  static Dataset from_rows(const Processes& processes, const Eigen::Ref<const RowMatrix>& rows,
                           Precision precision = Precision::Double);
  static Dataset from_rows(const Processes& processes, const SparseRowMatrix& rows);
  /// Each lets `fill` write the rows in place: floats or doubles in row-major order, or CSR.
  static Dataset dense(const Processes& processes, Index own_rows, Index columns,
                       Precision precision, const std::function<void(void*)>& fill);
  static Dataset sparse(const Processes& processes, Index own_rows, Index columns, Index nonzeros,
                        const std::function<void(SparseArrays)>& fill);
  /// A synthetic M, which doesn't depend on the processes. A planted one has its classes.
  static Dataset generate(const Processes& processes, const GenerateOptions& options);

  Index rows() const;
  bool is_sparse() const;
  const std::string& description() const;  ///< How its file was read.

  void listen(Listener listener);
  /// A name or a class for every row, or none. Only process 0's are kept. For a dataset from a
  /// file, see `ReadOptions::gathers`.
  const std::vector<std::string>& ids() const;
  const std::vector<Index>& classes() const;
  void set_ids(std::vector<std::string> ids);
  void set_classes(std::vector<Index> classes);
  /// A name for every column of samples, by which `cluster` says what marks each cluster.
  void set_feature_names(std::vector<std::string> names);
  /// Takes over the rows of `start` as the first X. A checkpoint remembers `name`.
  void set_start(Dataset& start, const std::string& name = "given");

  /// Turns the rows into a symmetric M, in blocks of equal work. It can be done once.
  void build(const BuildOptions& options = {});
  /// The same, but if the run that will be resumed took its samples as they were, so does this.
  void build(const BuildOptions& options, const Checkpoints& checkpoints);
  /// These describe M, and so follow `build`. The options have a value in each field that applies.
  const BuildOptions& build_options() const;
  bool was_symmetric() const;
  const RowScales& scales() const;
  Statistics statistics() const;
  Components components() const;
  double matrix_bytes() const;  ///< Over all processes.

  struct Content;
  explicit Dataset(Content content);
  Dataset(Dataset&&) noexcept;
  Dataset& operator=(Dataset&&) noexcept;
  ~Dataset();
  Content& content() const { return *content_; }

 private:
  std::unique_ptr<Content> content_;
};

/// "2708 x 2708, sparse, 10556 nonzeros".
std::string describe_matrix(Index n, Storage storage, Index nonzeros);

}  // namespace symnmf
