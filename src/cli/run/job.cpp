#include "cli/run/job.hpp"

#include <cmath>

#include "cli/output/wording.hpp"
#include "cli/run/solver_options.hpp"
#include "cli/run/start.hpp"
#include "clustering/labels.hpp"
#include "io/file.hpp"
#include "io/text/labels.hpp"
#include "matrix/make_matrix.hpp"
#include "matrix/redistribute.hpp"

namespace symnmf::cli {
namespace {

/// The /labels of a planted graph or of an earlier result, on the root process.
std::vector<Index> stored_labels(const Context& context, const std::string& path, Index n) {
  io::ReadOptions options;
  options.dataset = "labels";
  options.shares.assign(context.comm.processes(), 0);
  options.shares[0] = 1;
  const Table table =
      to_dense(context.comm, io::read_table(context.comm, path, options).table, Precision::Double);
  if (table.rows() != n || table.columns != 1) {
    throw InputError("--truth " + path + " must have one label for each of the " +
                     counted(n, "row") + "; does it belong to another input?");
  }
  std::vector<Index> labels;
  context.on_root([&] {
    for (Index i = 0; i < n; ++i) {
      const double label = table.dense().get(i, 0);
      if (label < kNoLabel || label > kMaxDimension || label != std::floor(label)) {
        throw InputError("--truth " + path + " has the label " + rounded(label) +
                         "; use whole numbers from 0, and -1 for none");
      }
      labels.push_back(static_cast<Index>(label));
    }
  });
  return labels;
}

std::vector<Index> read_classes(const Context& context, const io::FileTable& file) {
  const std::string path = context.arguments.text("truth");
  if (path.empty()) return {};
  if (io::text::is_one_of(io::extension_of(path), ".h5 .hdf5")) {
    return stored_labels(context, path, file.table.rows());
  }
  io::Truth truth;
  context.on_root([&] {
    truth = io::read_truth(path, file.table.rows(), file.ids);
    context.console.note("Read " + path + ": " + truth.description);
    context.console.warn(truth.warnings);
  });
  return truth.classes;
}

RowMatrix own_rows(const Communicator& comm, Table table, const Partition& partition) {
  table = repartition(comm, std::move(table), partition);
  RowMatrix rows;
  comm.agree([&] {
    rows.resize(table.dense().rows(), table.columns);
    table.dense().read(0, 0, {rows.data(), static_cast<std::size_t>(rows.size())});
  });
  return rows;
}

}  // namespace

Job load_job(const Context& context, const InputOptions& input, Index rank) {
  const Communicator& comm = context.comm;
  if (context.arguments.number("target-error") > 1) {
    context.console.warn("--target-error is a fraction, not a percentage: 0.05 stands for 5%");
  }
  const double begun = Communicator::now();
  io::FileTable file = read_input(context, input);
  std::vector<Index> classes = read_classes(context, file);
  const std::string start_path = start_file(context.arguments);
  Table start_table = start_path.empty() ? Table() : read_start(context, start_path, file, rank);

  BuiltMatrix built = build_input(context, file, input);
  check_rank(context.arguments, built);
  const Precision precision = input.build.precision;
  std::optional<RowMatrix> start;
  if (!start_path.empty()) start = own_rows(comm, std::move(start_table), built.table.partition);
  const Components components = connected_components(comm, built.table, is_factored(built));
  io::Fingerprint fingerprint;
  if (context.arguments.has("checkpoint")) {
    fingerprint = io::fingerprint(comm, built.table, precision);
  }
  const Matrix M = make_matrix(comm, std::move(built.table), is_factored(built), precision);

  const double seconds = comm.max(Communicator::now() - begun);
  context.console.note("M is " + describe_matrix(M.size(), M.storage(), M.nonzeros()) +
                       "; loaded in " + duration(seconds));
  return {.M = M,
          .ids = std::move(file.ids),
          .classes = std::move(classes),
          .start = std::move(start),
          .components = components,
          .fingerprint = fingerprint,
          .settings = settings_of(built.options),
          .load_seconds = seconds};
}

}  // namespace symnmf::cli
