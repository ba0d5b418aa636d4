
#include <filesystem>
#include <random>

#include "comm/blocks.hpp"
#include "io/messages.hpp"
#include "io/result_file.hpp"
#include "job/entries.hpp"
#include "job/findings.hpp"
#include "symnmf/io.hpp"

namespace symnmf {
namespace {

constexpr const char* kOfSeveralSolves = "the processes' results do not come from one solve";

/// Of a whole X, the root process writes all rows.
io::ResultRows rows_to_write(const Communicator& comm, const Result& result,
                             std::span<const Index> labels) {
  io::ResultRows rows{
      .labels = labels.first(comm.is_root() || !result.options.whole_x ? labels.size() : 0)};
  rows.first = comm.partition_of(rows.size()).begin(comm.process());
  rows.columns = comm.max(columns_of_x(result));
  const bool is_sparse = comm.any(has_sparse_x(result));
  const bool fits = rows_of_x(result) == rows.size() && columns_of_x(result) == rows.columns &&
                    has_sparse_x(result) == is_sparse;
  if (rows.size() > 0 && !fits) throw InputError(kOfSeveralSolves);
  if (!is_sparse) {
    rows.dense = {result.X.data(), static_cast<std::size_t>(rows.size() * rows.columns)};
    return rows;
  }
  SparseRows& X = rows.sparse.emplace();
  if (rows.size() > 0) X.reserve(result.sparse_X->nonZeros());
  for (Index i = 0; i < rows.size(); ++i, X.end_row()) {
    for (SparseRowMatrix::InnerIterator it(*result.sparse_X, i); it; ++it)
      X.append(it.col(), it.value());
  }
  return rows;
}

io::ResultRows rows_to_write(const Job::Content& job, const Solution& solution) {
  const Communicator& comm = job.audience.comm();
  io::ResultRows rows = rows_to_write(comm, solution.result, solution.labels);
  rows.ids = job.facts.ids.recut(comm, comm.partition_of(rows.size()));
  if (rows.size() > 0) rows.moved = solution.moved;
  rows.levels.resize(comm.max(std::ssize(solution.levels)));
  if (rows.size() > 0) std::ranges::copy(solution.levels, rows.levels.begin());
  return rows;
}

[[noreturn]] void rescue(const Communicator& comm, const std::string& failure,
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
    throw Error(failure + ". The result was rescued as " + first_text(comm, folder / name));
  }
  throw Error(failure);
}

}  // namespace

void write_solution(const Job& job, const Solution& solution, const Outputs& outputs) {
  constexpr double kSecondsWorthRescue = 2;
  const Result& result = solution.result;
  const Communicator& comm = job.content().audience.comm();
  // Only the root process's outputs count.
  const auto wants = [&](const std::string& path) {
    return comm.any(comm.is_root() && !path.empty());
  };
  if (wants(outputs.levels) && solution.levels.empty())
    io::refuse("only a solution of `cluster` has levels to write to {}", outputs.levels);
  const Index memberships = comm.max(comm.is_root() ? outputs.memberships : 0);
  const std::string failure = first_text(comm, solution.checkpoint_failure);
  if (!wants(outputs.result + outputs.labels + outputs.levels + outputs.communities + failure))
    return;
  io::ResultRows rows;
  comm.together([&] { rows = rows_to_write(job.content(), solution); });
  const auto write = [&](const std::string& path) {
    io::write_result(comm, path, result, rows, outputs.config, solution.summary, &solution);
  };
  try {
    if (!failure.empty()) throw Error(failure);
    if (wants(outputs.result)) write(outputs.result);
    if (wants(outputs.labels))
      io::write_labels(comm, outputs.labels, rows, solution.noise, memberships);
    if (wants(outputs.levels)) io::write_levels(comm, outputs.levels, rows);
    if (wants(outputs.communities))
      io::write_communities(comm, outputs.communities, rows, solution.noise);
  } catch (const Error& error) {
    if (comm.max(job.load_seconds() + result.costs.solve_seconds) < kSecondsWorthRescue)
      throw Error(error.what());
    rescue(comm, error.what(), write);
  }
}

void write_result(const Processes& processes, const std::string& path, const Matrix& M,
                  const Result& result, const std::vector<std::string>& ids) {
  const Communicator& comm = processes.comm();
  comm.together([&] {
    const bool is_whole = result.options.whole_x;
    std::vector<Index> labels;
    if (!is_whole || comm.is_root()) {
      if (rows_of_x(result) != (is_whole ? M.size() : M.local_rows()) ||
          columns_of_x(result) == 0 || result.history.empty()) {
        io::refuse("the result does not come from a solve of this matrix");
      }
      for (Index i = 0; i < rows_of_x(result); ++i) labels.push_back(peak_of_x(result, i).second);
    }
    io::ResultRows rows = rows_to_write(comm, result, labels);
    if (comm.sum(rows.size()) != M.size()) throw InputError(kOfSeveralSolves);
    if (comm.is_root() && !ids.empty() && std::ssize(ids) != M.size())
      io::refuse("there are {} ids for {} rows", ids.size(), M.size());
    if (comm.is_root()) rows.ids = NameList(ids);
    io::write_result(comm, path, result, rows, "",
                     comm.is_root() ? summarize(M, result) : Summary());
  });
}

}  // namespace symnmf
