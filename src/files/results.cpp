#include <fmt/core.h>

#include <filesystem>
#include <random>

#include "io/result_file.hpp"
#include "io/text/labels.hpp"
#include "job/entries.hpp"
#include "job/findings.hpp"
#include "symnmf/io.hpp"

namespace symnmf {
namespace {

/// Runs `work` on the root process, with all labels and a way through all rows of X.
void with_all_rows(
    const Communicator& comm, const Result& result, const std::vector<Index>& own_labels,
    const std::function<void(const std::vector<Index>&, const io::FactorRows&)>& work) {
  const bool has_part = comm.is_root() || !result.options.whole_x;
  const std::vector<Index> labels = labels_on_root(comm, result, own_labels);
  const Index columns = comm.max(columns_of_x(result));
  if (!has_sparse_x(result)) {
    return with_rows_on_root(comm, std::span(result.X.data(), has_part ? result.X.size() : 0),
                             columns, [&](const RowStream& X) {
                               work(labels, {columns, X});
                             });
  }
  SparseRows own;
  std::vector<Index> lengths;
  for (Index i = 0; i < result.sparse_X->rows() && has_part; ++i) {
    const Index before = std::ssize(own.values);
    for (SparseRowMatrix::InnerIterator it(*result.sparse_X, i); it; ++it)
      own.append(it.col(), it.value());
    lengths.push_back(std::ssize(own.values) - before);
  }
  SparseRows all{{0}, comm.concatenate_on_root(own.indices), comm.concatenate_on_root(own.values)};
  for (const Index length : comm.concatenate_on_root(lengths))
    all.starts.push_back(all.starts.back() + length);
  comm.on_root([&] { work(labels, {.columns = columns, .sparse = &all}); });
}

[[noreturn]] void rescue(const std::string& failure,
                         const std::function<void(const std::string&)>& write) {
  const std::string name = fmt::format("symnmf-rescued-{}.h5", std::random_device()());
  std::error_code ignored;
  for (const auto& folder :
       {std::filesystem::current_path(ignored), std::filesystem::temp_directory_path(ignored)}) {
    try {
      write(folder / name);
    } catch (const Error&) {
      continue;
    }
    throw Error(failure + ". The result was rescued as " + (folder / name).string());
  }
  throw Error(failure);
}

}  // namespace

void write_solution(const Job& job, const Solution& solution, const Outputs& outputs) {
  constexpr double kSecondsWorthRescue = 2;
  const Result& result = solution.result;
  const Communicator& comm = job.content().audience.comm();
  if (!outputs.levels.empty() && solution.levels.empty())
    throw InputError("only a solution of `cluster` has levels to write to " + outputs.levels);
  const bool has_files =
      !(outputs.result + outputs.labels + outputs.levels + outputs.communities).empty();
  if (!comm.any(has_files || !solution.checkpoint_failure.empty())) return;
  const std::vector<Index> moved = labels_on_root(comm, result, solution.moved);
  const bool is_split = !result.options.whole_x && comm.processes() > 1;
  Levels gathered;
  for (std::size_t l = 0; l < solution.levels.size() && is_split; ++l)
    gathered.push_back(comm.concatenate_on_root(solution.levels[l]));
  const Levels& levels = is_split ? gathered : solution.levels;
  with_all_rows(comm, result, solution.labels, [&](const auto& labels, const io::FactorRows& X) {
    const std::vector<std::string> ids = job.content().ids.unpack();
    const auto write = [&](const std::string& path) {
      io::write_result(path, result, X, {labels, ids, moved, levels}, outputs.config,
                       solution.summary, solution.report ? &*solution.report : nullptr);
    };
    try {
      if (!solution.checkpoint_failure.empty()) throw Error(solution.checkpoint_failure);
      if (!outputs.result.empty()) write(outputs.result);
      if (!outputs.labels.empty())
        io::write_labels(outputs.labels, ids, labels, X, solution.noise, outputs.memberships);
      if (!outputs.levels.empty()) io::write_levels(outputs.levels, ids, levels);
      if (!outputs.communities.empty())
        io::write_communities(outputs.communities, ids, labels, X, solution.noise);
    } catch (const std::exception& error) {
      if (job.load_seconds() + result.costs.solve_seconds < kSecondsWorthRescue)
        throw Error(error.what());
      rescue(error.what(), write);
    }
  });
}

void write_result(const Processes& processes, const std::string& path, const Matrix& M,
                  const Result& result, const std::vector<std::string>& ids) {
  const Communicator& comm = processes.comm();
  std::vector<Index> own_labels;
  comm.agree([&] {
    const bool is_whole = result.options.whole_x;
    if (is_whole && !processes.is_root()) return;
    if (rows_of_x(result) != (is_whole ? M.size() : M.local_rows()) || columns_of_x(result) == 0 ||
        result.history.empty()) {
      throw InputError("the result does not come from a solve of this matrix");
    }
    for (Index i = 0; i < rows_of_x(result); ++i) own_labels.push_back(peak_of_x(result, i).second);
  });
  with_all_rows(comm, result, own_labels, [&](const auto& labels, const io::FactorRows& X) {
    if (std::ssize(labels) != M.size())
      throw InputError("the processes' results do not come from one solve");
    if (!ids.empty() && std::ssize(ids) != M.size()) {
      throw InputError(fmt::format("there are {} ids for {} rows", ids.size(), M.size()));
    }
    io::write_result(path, result, X, {labels, ids}, "", summarize(M, result));
  });
}

}  // namespace symnmf
