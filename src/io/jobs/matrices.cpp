#include <cmath>

#include "io/messages.hpp"
#include "io/result_file.hpp"
#include "io/write_table.hpp"
#include "job/content.hpp"
#include "ordering/partitioner.hpp"
#include "ordering/reorder.hpp"
#include "similarity/expand.hpp"
#include "symnmf/files.hpp"

namespace symnmf {

namespace {

void reorder_facts(const NewRows& new_rows, Dataset::Content& data) {
  const Communicator& comm = data.audience.comm();
  std::vector<Index> old_rows(comm.is_root() ? new_rows.size() : 0);
  for (Index i = 0; i < std::ssize(old_rows); ++i) old_rows[new_rows[i]] = i;
  RowFacts& facts = data.facts;
  facts.ids_are_numbers |= !facts.ids.has_any(comm);
  facts.ids = facts.ids_or_numbers(comm, data.table.partition).fetch(comm, old_rows);
  facts.classes = in_order_of(old_rows, comm.concatenate_on_root(facts.classes));
  facts.original_rows =
      facts.original_rows.empty() ? old_rows : in_order_of(old_rows, facts.original_rows);
  data.scales.widths = in_order_of(old_rows, std::move(data.scales.widths));
  data.scales.degrees = in_order_of(old_rows, comm.concatenate_on_root(data.scales.degrees));
  data.gather_facts();
}

}  // namespace

void check_matrix_path(const Processes& processes, const std::string& path) {
  io::check_table_path(processes.comm(), path);
}

void check_reordering() { require_partitioner(); }

void reorder(Dataset& dataset, std::uint64_t seed) {
  Dataset::Content& data = dataset.content();
  if (dataset.build_options().storage != Storage::Sparse || data.start)
    io::refuse("only a sparse M can be reordered, and only before it has a start");
  const Communicator& comm = data.audience.comm();
  const bool has_missing = comm.any(!data.missing.indices.empty());
  if (has_missing) put_at(comm, data.table, data.missing, NAN);
  const NewRows new_rows = order_graph(comm, data.table, seed);
  renumber_graph(comm, new_rows, data.table);
  if (data.graph) renumber_graph(comm, new_rows, *data.graph);
  if (data.space) renumber_samples(comm, new_rows, *data.space);
  if (has_missing) data.missing = take_missing(comm, data.table);
  comm.together([&] { reorder_facts(new_rows, data); });
}

void write_matrix(const std::string& path, Dataset& dataset) {
  Dataset::Content& data = dataset.content();
  const BuildOptions& built = dataset.build_options();
  const Communicator& comm = data.audience.comm();
  if (data.is_factored()) {
    data.table = expand_gram(comm, data.table, std::nullopt, built.precision, built.threads);
    data.built->storage = data.table.is_dense() ? Storage::Dense : Storage::Sparse;
  }
  if (data.facts.ids.has_any(comm) && !keeps_ids_and_labels(path))
    data.audience.note("The rows' names are left out; only a .h5 file can keep them.");
  const bool has_missing = comm.any(!data.missing.indices.empty());
  if (has_missing) put_at(comm, data.table, data.missing, NAN);
  io::write_table(comm, path, data.table, true, data.facts);
  if (has_missing) take_missing(comm, data.table);
}

void write_classes(const std::string& path, const Dataset& dataset) {
  const Communicator& comm = dataset.content().audience.comm();
  const RowFacts& facts = dataset.content().facts;
  const Partition blocks = comm.partition_of(std::ssize(facts.classes));
  io::write_classes(comm, path,
                    {.first = blocks.begin(comm.process()),
                     .labels = facts.classes,
                     .ids = facts.ids.recut(comm, blocks)});
}

}  // namespace symnmf
