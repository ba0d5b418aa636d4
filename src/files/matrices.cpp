#include <fmt/core.h>

#include <cmath>

#include "io/atomic_file.hpp"
#include "io/write_table.hpp"
#include "job/content.hpp"
#include "ordering/partitioner.hpp"
#include "ordering/reorder.hpp"
#include "similarity/expand.hpp"
#include "symnmf/files.hpp"
#include "symnmf/text.hpp"

namespace symnmf {

void check_matrix_path(const Processes& processes, const std::string& path) {
  io::check_table_path(processes.comm(), path);
}

void check_reordering() { require_partitioner(); }

void reorder(Dataset& dataset, std::uint64_t seed) {
  Dataset::Content& data = dataset.content();
  if (dataset.build_options().storage != Storage::Sparse || data.start) {
    throw InputError("only a sparse M can be reordered, and only before it has a start");
  }
  const Communicator& comm = data.audience.comm();
  const bool has_missing = comm.any(!data.missing.indices.empty());
  if (has_missing) put_at(comm, data.table, data.missing, NAN);
  const NewRows new_rows = order_graph(comm, data.table, seed);
  renumber_graph(comm, new_rows, data.table);
  if (data.graph) renumber_graph(comm, new_rows, *data.graph);
  if (data.space) renumber_samples(comm, new_rows, *data.space);
  if (has_missing) data.missing = take_missing(comm, data.table);
  data.audience.processes.on_root([&] {
    std::vector<Index> old_rows(new_rows.size());
    for (Index i = 0; i < std::ssize(old_rows); ++i) old_rows[new_rows[i]] = i;
    data.scales.widths = in_order_of(old_rows, std::move(data.scales.widths));
    data.scales.degrees = in_order_of(old_rows, std::move(data.scales.degrees));
    RowOrder& order = data.order;
    order.ids_are_numbers |= data.ids.empty();
    if (data.ids.empty()) data.ids = row_numbers(data.table.rows());
    data.ids = in_order_of(old_rows, std::move(data.ids));
    data.classes = in_order_of(old_rows, std::move(data.classes));
    order.original_rows =
        order.original_rows.empty() ? old_rows : in_order_of(old_rows, order.original_rows);
  });
}

void write_matrix(const std::string& path, Dataset& dataset) {
  Dataset::Content& data = dataset.content();
  const BuildOptions& built = dataset.build_options();
  const Communicator& comm = data.audience.comm();
  if (data.is_factored()) {
    data.table = expand_gram(comm, data.table, std::nullopt, built.precision, built.threads);
    data.built->storage = data.table.is_dense() ? Storage::Dense : Storage::Sparse;
  }
  if (!data.ids.empty() && !keeps_ids_and_labels(path)) {
    data.audience.note("The rows' names are left out; only a .h5 file can keep them.");
  }
  const bool has_missing = comm.any(!data.missing.indices.empty());
  if (has_missing) put_at(comm, data.table, data.missing, NAN);
  io::write_table(
      comm, path, data.table,
      {.symmetric = true, .ids = data.ids, .labels = data.classes, .order = &data.order});
  if (has_missing) take_missing(comm, data.table);
}

void write_classes(const std::string& path, const Dataset& dataset) {
  dataset.content().audience.processes.on_root([&] {
    io::AtomicFile file(path);
    file.append("id,label\n");
    for (std::size_t i = 0; i < dataset.classes().size(); ++i) {
      const std::string id = dataset.ids().empty() ? std::to_string(i) : csv_text(dataset.ids()[i]);
      file.append(fmt::format("{},{}\n", id, dataset.classes()[i]));
    }
    file.commit();
  });
}

}  // namespace symnmf
