#pragma once

// What the public Dataset and Job hold.

#include <optional>

#include "graph/components.hpp"
#include "graph/matrix_graph.hpp"
#include "matrix/fingerprint.hpp"
#include "matrix/missing.hpp"
#include "matrix/row_facts.hpp"
#include "similarity/sample_space.hpp"
#include "solver/plan.hpp"
#include "symnmf/job.hpp"

namespace symnmf {

/// The processes of a job, and who listens to them. Only the root process is heard.
struct Audience {
  Processes processes;
  Listener listener{};

  const Communicator& comm() const { return processes.comm(); }
  void note(const std::string& line) const { tell(listener.on_note, line); }
  void progress(const std::string& line) const { tell(listener.on_progress, line); }
  void warn(const std::string& line) const { tell(listener.on_warning, line); }
  void warn(const std::vector<std::string>& lines) const {
    for (const std::string& line : lines) warn(line);
  }

 private:
  void tell(const Listener::Line& hear, const std::string& line) const {
    if (hear && processes.is_root()) hear(line);
  }
};

struct Dataset::Content {
  Audience audience;
  double begun = audience.comm().now();
  Table table{};  ///< After `build`, M or, in factored storage, A.
  bool is_edge_list = false;
  bool is_undirected = false;  ///< Then an edge holds both ways, whatever `symmetrize` says.
  std::string description{};

  RowFacts facts{};
  bool gathers = true;                       ///< As in `ReadOptions`.
  std::vector<std::string> id_strings{};     ///< For the getter, if it gathers.
  std::vector<std::string> feature_names{};  ///< On the root process.

  std::optional<Table> start{};  ///< In double; dense, unless it has many columns.
  std::string start_name{};
  std::vector<char> is_new{};  ///< For a block of the rows: whether the start lacks them.

  std::optional<BuildOptions> built{};
  bool was_symmetric = true;
  RowScales scales{};
  std::optional<double> recall{};  ///< Of an approximate neighbour search.
  std::optional<Table> graph{};
  std::optional<SampleSpace> space{};
  bool is_prepared_unasked = false;
  FirstMissing first_missing{};  ///< Before `build`.
  SparseRows missing{};          ///< After it; see `BuiltMatrix`.
  std::string encoding{};        ///< That the input was read in.
  int read_threads = 0;          ///< With which it was read.

  bool is_factored() const { return built && built->storage == Storage::Factored; }
  /// After a change of the ids or the classes: brings them to the root, if it `gathers`.
  /// Collective.
  void gather_facts();
};

struct Job::Content {
  Audience audience;
  Matrix M;
  RowFacts facts;                  ///< Of the own rows.
  std::optional<RowMatrix> start;  ///< This process's rows.
  std::string start_name;
  Components components;
  Checkpoints checkpoints;
  Fingerprint fingerprint;  ///< With checkpoints.
  BuildOptions built;
  double load_seconds = 0;
  std::vector<Index> new_rows{};                  ///< The own rows that the start doesn't have.
  std::vector<Component> component_of{};          ///< Of the own rows, if there are several.
  std::optional<SparseRowMatrix> sparse_start{};  ///< In place of `start`.
  std::optional<double> recall{};
  // For clustering.
  std::optional<MatrixGraph> graph{};
  double degree_shift = 0;
  std::optional<SampleSpace> space{};
  bool is_prepared_unasked = false;
  std::vector<std::string> feature_names{};  ///< On the root process.

  /// See `Job::peak_bytes`. `before_solve` is what an earlier step takes on this process.
  double peak_bytes(const SolverOptions& resolved, GivenStart given, bool reads_start,
                    double before_solve) const;
  bool has_start() const { return start || sparse_start; }
  Hooks start_hooks() const {
    return {.start = start ? &*start : nullptr,
            .new_rows = new_rows,
            .sparse_start = sparse_start ? &*sparse_start : nullptr};
  }
};

}  // namespace symnmf
